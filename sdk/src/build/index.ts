// The tool that turns an app project into the files of an app zip. It runs on the developer's machine.
export { type BuildOptions, type BuiltApp, buildApp, checkAppTypes } from './build-app.ts';
export { compileTests } from './compile-tests.ts';
export { createProject, type NewProject } from './create-project.ts';
export type { HostModule } from './host-modules.ts';
export { requireProject } from './project.ts';
