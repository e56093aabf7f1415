// The raw OpenFlow codec, for apps that handle bytes themselves. Flows and messages need only `@caravan/sdk`.
export * from '@caravan/openflow';
