import { type Static, Type } from '@caravan/sdk';

/** What a client sets. Requests, stored rows and the API document all follow this schema. */
export const $Subject$Fields = Type.Object(
  {
    name: Type.String({ minLength: 1, maxLength: 100 }),
    description: Type.Optional(Type.String({ maxLength: 1000 })),
  },
  { additionalProperties: false },
);
export type $Subject$Fields = Static<typeof $Subject$Fields>;

export const $Subject$Record = Type.Object({ id: Type.String(), ...$Subject$Fields.properties });
export type $Subject$Record = Static<typeof $Subject$Record>;
