packages:
  - packages/*
  - plugins/*/*
  - apps/*
  - sdk
  - examples/*

onlyBuiltDependencies:
  - better-sqlite3
  - esbuild

# dependency-cruiser parses with TypeScript's JavaScript API, which version 7 no longer has.
packageExtensions:
  dependency-cruiser:
    dependencies:
      typescript: ~5.9.3
