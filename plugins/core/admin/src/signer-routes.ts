import { component, optional, Rollout, Signers, Type, Web } from '@caravan/sdk';
import { Signer } from './schemas.ts';

const SIGNERS = '/sdn/v2.0/signers';

export const signerRoutes = component({
  name: 'signer-routes',
  needs: { web: Web, signers: Signers, rollout: optional(Rollout) },
  activate({ web, signers, rollout }) {
    const everywhere = (): Rollout['signers'] => rollout.current?.signers ?? signers;
    web.route({
      method: 'GET',
      path: SIGNERS,
      summary: 'List the signers whose apps may run',
      reply: Type.Object({ signers: Type.Array(Signer) }),
      handle: () => ({ signers: signers.list() }),
    });
    web.route({
      method: 'POST',
      path: SIGNERS,
      summary: 'Trust a signer',
      body: Type.Object({
        signer: Type.Object({
          publicKey: Type.String({ maxLength: 4096, description: 'An Ed25519 public key as PEM' }),
          name: Type.Optional(Type.String({ minLength: 1, maxLength: 255 })),
        }),
      }),
      status: 201,
      reply: Type.Object({ signer: Signer }),
      handle: async ({ body: { signer } }) => ({
        signer: await everywhere().add(signer.publicKey, signer.name),
      }),
    });
    web.route({
      method: 'DELETE',
      path: `${SIGNERS}/:fingerprint`,
      summary: 'Stop trusting a signer',
      status: 204,
      handle: ({ params }) => everywhere().remove(params.fingerprint),
    });
  },
});
