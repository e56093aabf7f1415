"""Our rule for 5xx replies, and a record of the statuses that each operation gave."""

import json
import os

import schemathesis

# The original answers these with a 500, and its clients expect that.
EXPECTED = {"switch-refused", "no-meters"}

statuses = open(os.environ["STATUS_FILE"], "a", buffering=1)


@schemathesis.check
def no_unexpected_5xx(ctx, response, case):
    statuses.write(json.dumps([case.operation.label, response.status_code]) + "\n")
    if response.status_code >= 500:
        code = response.json().get("code")
        assert response.status_code == 500 and code in EXPECTED, f"Unexpected {response.status_code}: {code}"
