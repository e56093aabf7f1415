packages:
  - packages/*
  - plugins/*/*
  - apps/*
  - sdk
  - examples/*

onlyBuiltDependencies:
  - better-sqlite3
  - esbuild

packageExtensions:
  # For tests, benchmarks and scripts. npm reads the root package.json too, and refuses "workspace:".
  caravan:
    dependencies:
      "@caravan/sdk": workspace:*
  # dependency-cruiser parses with TypeScript's JavaScript API, which version 7 no longer has.
  dependency-cruiser:
    dependencies:
      typescript: ~5.9.3
