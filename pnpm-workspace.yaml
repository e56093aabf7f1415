packages:
  - packages/*
  - plugins/*/*
  - apps/*
  - sdk
  - examples/*

onlyBuiltDependencies:
  - better-sqlite3@12.11.1
  - esbuild

ignoredBuiltDependencies:
  # Version 13 brings its binaries, and building it would only call for Python and make.
  - better-sqlite3@13.2.0

packageExtensions:
  # For tests, benchmarks and scripts. npm reads the root package.json too, and refuses "workspace:".
  caravan:
    dependencies:
      "@caravan/sdk": workspace:*
  # dependency-cruiser parses with TypeScript's JavaScript API, which version 7 no longer has.
  dependency-cruiser:
    dependencies:
      typescript: ~5.9.3
