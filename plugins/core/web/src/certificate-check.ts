import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { CaravanError, messageOf } from '@caravan/sdk';
import { tlsOptionsFor } from './certificate.ts';

const SERVER_AUTH = '1.3.6.1.5.5.7.3.1';
/** What browsers can use. A certificate with another key would lock the operator out. */
const CURVES = ['prime256v1', 'secp384r1'];
const MIN_RSA_BITS = 2048;

function refuse(reason: string): never {
  throw new CaravanError('invalid', 'bad-certificate', `${reason} The old certificate stays in use.`);
}

function blocksOf(text: string, label: string): string[] {
  const block = /-----BEGIN ([A-Z ]{1,40})-----(?:[^-]|-(?!-))*-----END \1-----/g;
  return [...text.matchAll(block)].flatMap(([whole, name]) => (name?.endsWith(label) ? whole : []));
}

function keyIn(text: string): KeyObject {
  const [block, another] = blocksOf(text, 'PRIVATE KEY');
  if (!block || another) refuse('The body must hold one private key and its certificate, as PEM.');
  if (/^-----BEGIN ENCRYPTED|^Proc-Type/m.test(block))
    refuse('The key has a passphrase. Remove it with "openssl pkey".');
  try {
    return createPrivateKey(block);
  } catch {
    return refuse('The private key is damaged.');
  }
}

function chainIn(text: string): X509Certificate[] {
  const blocks = blocksOf(text, 'CERTIFICATE');
  if (blocks.length !== text.split('-----BEGIN CERTIFICATE').length - 1) refuse('A certificate is cut off.');
  return blocks.map((block, index) => {
    try {
      return new X509Certificate(block);
    } catch {
      return refuse(`Certificate ${index + 1} is damaged.`);
    }
  });
}

function isUsable({ asymmetricKeyType: type, asymmetricKeyDetails: details }: KeyObject): boolean {
  if (type === 'rsa') return (details?.modulusLength ?? 0) >= MIN_RSA_BITS;
  return type === 'ec' && CURVES.includes(details?.namedCurve ?? '');
}

/** Gives the key and its chain as the server stores them, or says why clients could not connect with them. */
export function checkedPem(text: string, now: number): string {
  const key = keyIn(text);
  const chain = chainIn(text);
  const [own] = chain;
  if (!own) refuse('The body holds a private key but no certificate. Send both.');
  if (!isUsable(key)) refuse(`The key must be RSA of at least ${MIN_RSA_BITS} bits, P-256 or P-384.`);
  if (!own.checkPrivateKey(key))
    refuse("The key is not that of the first certificate. Put the server's own first.");
  if (own.keyUsage && !own.keyUsage.includes(SERVER_AUTH))
    refuse('The certificate is not meant for TLS servers.');
  chain.forEach((certificate, index) => {
    const { validFrom, validTo } = certificate;
    if (now < Date.parse(validFrom) || now > Date.parse(validTo))
      refuse(`Certificate ${index + 1} is valid only from ${validFrom} to ${validTo}.`);
    const issuer = chain[index + 1];
    if (issuer && !(certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey)))
      refuse(`Certificate ${index + 2} did not issue certificate ${index + 1}. Follow each with its issuer.`);
  });
  const pem = [key.export({ type: 'pkcs8', format: 'pem' }), ...chain].join('');
  try {
    createSecureContext(tlsOptionsFor(pem));
  } catch (error) {
    refuse(`TLS refuses the pair (${messageOf(error)}).`);
  }
  return pem;
}
