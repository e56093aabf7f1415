const tests = '(^|/)test/';

/** @param {string} name @param {string} from @param {string} to @param {string} [except] */
const forbid = (name, from, to, except) => ({
  name,
  severity: 'error',
  from: { path: from, pathNot: tests },
  to: { path: to, ...(except && { pathNot: except }) },
});

module.exports = {
  forbidden: [
    forbid('packages-stand-alone', '^packages/', '^(sdk|plugins|apps|examples)/'),
    forbid('kernel-knows-no-domain', '^packages/kernel/', '^packages/', '^packages/kernel/'),
    forbid('codecs-are-pure', '^packages/(openflow|packet)/', '^(packages/(kernel|api)/|(fs|net|tls)$)'),
    forbid('sdk-uses-only-packages', '^sdk/', '^(plugins|apps|examples)/'),
    forbid(
      'plugins-use-only-the-sdk',
      '^(plugins/[^/]+/[^/]+)/',
      '^(packages|plugins|apps|examples)/',
      '^$1/',
    ),
    forbid('examples-use-only-the-sdk', '^(examples/[^/]+)/', '^(packages|plugins|apps|examples)/', '^$1/'),
    forbid('apps-load-plugins-as-bundles', '^(apps/[^/]+)/', '^(plugins|apps|examples)/', '^$1/'),
    {
      name: 'no-import-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '(^|/)(dist|\\.cache|templates|node_modules)/' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'default'] },
  },
};
