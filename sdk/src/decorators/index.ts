// This module is bundled into each bundle that uses it. tsyringe remembers every decorated class for good, so a
// copy shared with the controller would keep every old revision in memory.
import 'reflect-metadata';

export { Component, type ComponentOptions } from './component.ts';
export { Context, inject, injectable, perActivation } from './injection.ts';
export { Activate, Deactivate, Modified, Reference, type ReferenceCallbacks } from './members.ts';
