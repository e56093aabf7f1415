import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../support/command.ts';

export interface Issued {
  readonly file: string;
  readonly certificate: string;
  readonly key: string;
}

/** Has OpenSSL make an RSA key and a certificate for 127.0.0.1, signed by the named issuer or by itself. */
export async function issue(
  folder: string,
  name: string,
  issuer?: string,
  ...extensions: string[]
): Promise<Issued> {
  const signer = issuer ? ['-CA', `${issuer}.pem`, '-CAkey', `${issuer}.key`] : [];
  const additions = ['subjectAltName=IP:127.0.0.1', ...extensions].flatMap((each) => ['-addext', each]);
  const output = ['-keyout', `${name}.key`, '-out', `${name}.pem`, '-subj', `/CN=${name}`];
  await run(
    ['openssl', 'req', '-x509', '-newkey', 'rsa:2048', '-noenc', ...output, ...signer, ...additions],
    { cwd: folder },
  );
  const file = join(folder, `${name}.pem`);
  return {
    file,
    certificate: await readFile(file, 'utf8'),
    key: await readFile(join(folder, `${name}.key`), 'utf8'),
  };
}
