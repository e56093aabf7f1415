export { decode } from './decode.ts';
export { encode, encodeInto } from './encode.ts';
export { type FramedMessage, Framer } from './framer.ts';
export * from './inplace/index.ts';
export { type Json, jsonToWire, toJson, wireToJson } from './json.ts';
export { neutralActions } from './layout/actions10.ts';
export { MATCH_FIELD_NAMES } from './match/fields.ts';
export { matchKey } from './match/match.ts';
export * from './model/index.ts';
