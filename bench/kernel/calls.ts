import { component, token } from '@caravan/sdk';
import { startHarness } from '@caravan/sdk/testing';
import { interleave, median } from '../support/rounds.ts';

const CALLS = 20_000_000;

class Mixer {
  #state = 1;
  mix(value: number): number {
    this.#state = (Math.imul(this.#state, 31) + value) & 0xffffff;
    return this.#state;
  }
}

function nanosecondsPerCall(mixer: Mixer): number {
  const start = performance.now();
  for (let call = 0; call < CALLS; call++) mixer.mix(call);
  return ((performance.now() - start) * 1e6) / CALLS;
}

/** Times one loop on a plain object, and on what the kernel handed to a consumer in another app. */
export async function timeCalls(rounds: number): Promise<{ plain: number; bound: number }> {
  const Service = token<Mixer>('mixer');
  const mixers = [new Mixer()];
  const provider = component({ name: 'provider', provides: Service, activate: () => new Mixer() });
  const consumer = component({
    name: 'consumer',
    needs: { mixer: Service },
    activate: ({ mixer }) => mixers.push(mixer),
  });
  const harness = await startHarness({
    apps: [
      { id: 'provider', components: [provider] },
      { id: 'consumer', components: [consumer] },
    ],
  });
  const samples = await interleave(rounds, mixers, async (mixer) => nanosecondsPerCall(mixer));
  await harness.stop();
  const [plain = Number.NaN, bound = Number.NaN] = [...samples.values()].map(median);
  return { plain, bound };
}
