import { type Static, Type, type Web } from '@caravan/sdk';
import type { ServerCertificate } from './certificate.ts';
import { checkedPem } from './certificate-check.ts';

const path = '/sdn/v2.0/certificate';
const Time = Type.String({ format: 'date-time' });
const reply = Type.Object({
  certificate: Type.Object({
    subject: Type.String(),
    issuer: Type.String(),
    names: Type.String({ description: 'The subject alternative names' }),
    valid_from: Time,
    valid_to: Time,
    fingerprint: Type.String({ description: 'As caravan login --fingerprint takes it' }),
    pem: Type.String(),
  }),
});

export function addCertificateRoutes(web: Web, certificate: ServerCertificate): void {
  function describe(): Static<typeof reply> {
    const { current } = certificate;
    return {
      certificate: {
        // Node gives undefined for an empty name, which a certificate with alternative names may have.
        subject: current.subject ?? '',
        issuer: current.issuer ?? '',
        names: current.subjectAltName ?? '',
        valid_from: new Date(current.validFrom).toISOString(),
        valid_to: new Date(current.validTo).toISOString(),
        fingerprint: `SHA256:${current.fingerprint256.replaceAll(':', '').toLowerCase()}`,
        pem: current.toString(),
      },
    };
  }
  const use = (pem: string): Promise<object> => certificate.replace(pem).then(describe);
  const audit = (): { data: object } => ({ data: { fingerprint: describe().certificate.fingerprint } });

  web.route({ method: 'GET', path, summary: 'Describe the HTTPS certificate', reply, handle: describe });
  web.route({
    method: 'PUT',
    path,
    summary: 'Replace the HTTPS certificate with a private key and its chain, as PEM',
    // Not as text, which the audit log may quote.
    body: 'bytes',
    bodyLimit: 64 * 1024,
    reply,
    audit,
    handle: ({ body }) => use(checkedPem(body.toString('latin1'), Date.now())),
  });
  web.route({
    method: 'DELETE',
    path,
    summary: 'Replace the HTTPS certificate with a new self-signed one',
    reply,
    audit,
    handle: async () => use(await certificate.newSelfSigned()),
  });
}
