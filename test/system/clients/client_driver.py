"""Makes calls of the unmodified hp-sdn-client: a line of JSON in, a line of JSON out."""

import inspect
import json
import sys
import time

import requests
import urllib3
from hpsdnclient import Api, XAuthToken, datatypes

urllib3.disable_warnings()

HOST = "127.0.0.1"
# The client gives these half a second or one, which a starved machine can miss.
LOGINS = {"get_auth", "login"}
LOGIN_ATTEMPTS = 20

auth = XAuthToken(HOST, *sys.argv[1:3])
api = Api(HOST, auth)
methods = {
    name: method
    for target in (api, auth)
    for name, method in inspect.getmembers(target, inspect.ismethod)
    if not name.startswith("_")
}


def to_client(fields):
    """{"$": "Flow", ...} stands for that class of the client."""
    return getattr(datatypes, fields.pop("$"))(**fields) if "$" in fields else fields


def from_client(value):
    """Only what the client has put into its objects comes back."""
    if isinstance(value, datatypes.JsonObject):
        return {key: field for key, field in vars(value).items() if field is not None}
    raise TypeError(f"The client gave a {type(value)}")


def call(name, args):
    for _ in range(LOGIN_ATTEMPTS - 1 if name in LOGINS else 0):
        try:
            return methods[name](*args)
        except requests.Timeout:
            time.sleep(0.5)
    return methods[name](*args)


for line in sys.stdin:
    name, *args = json.loads(line, object_hook=to_client)
    try:
        reply = {"value": sorted(methods) if name == "list" else call(name, args)}
    except Exception as error:
        reply = {"error": f"{type(error).__name__}: {error}"}
    print(json.dumps(reply, default=from_client), flush=True)
