import { type GroupFeatures, type MeterFeatures, type Static, Type } from '@caravan/sdk';
import { Words, wordsJson } from './schemas.ts';

export const MeterFeaturesJson = Type.Object({
  max_meters: Type.Integer(),
  types: Words,
  flags: Words,
  max_bands_per_meter: Type.Integer(),
  max_color_value: Type.Integer(),
});

export function meterFeaturesJson(features: MeterFeatures): Static<typeof MeterFeaturesJson> {
  return {
    max_meters: features.max_meter,
    types: wordsJson(features.band_types),
    flags: wordsJson(features.capabilities),
    max_bands_per_meter: features.max_bands,
    max_color_value: features.max_color,
  };
}

export const GroupFeaturesJson = Type.Object({
  types: Words,
  capabilities: Words,
  max_groups: Type.Array(Type.Record(Type.String(), Type.Integer())),
  actions: Type.Array(Type.Record(Type.String(), Words)),
});

export function groupFeaturesJson(features: GroupFeatures): Static<typeof GroupFeaturesJson> {
  return {
    types: wordsJson(features.types),
    capabilities: wordsJson(features.capabilities),
    max_groups: Object.entries(features.max_groups).map(([type, count]) => ({ [type]: count })),
    actions: Object.entries(features.actions).map(([type, actions]) => ({ [type]: wordsJson(actions) })),
  };
}
