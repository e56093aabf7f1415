import { buildApp } from '@caravan/sdk/build';
import { expect, it, onTestFinished } from 'vitest';
import { writeProject } from '../../test/support/apps.ts';
import { scratchFolder } from '../../test/support/scratch.ts';

const list = (...views: object[]) => JSON.stringify({ views });
const FANS = { id: 'fans', title: 'Fans' };

function build(files: Record<string, string>, typeCheck = false) {
  const folder = scratchFolder();
  onTestFinished(() => folder.remove());
  const project = { 'views/views.json': list(FANS), 'views/fans.ts': 'export default {};', ...files };
  writeProject(folder.path, { id: 'acme.fans', files: project });
  return buildApp(folder.path, { typeCheck });
}

it('checks and compiles a view with its style and texts', async () => {
  const { files } = await build(
    {
      'views/fans.ts': `import { defineView } from '@caravan/sdk/view'; import './fans.css';
        export default defineView({ load: ({ root }) => root.append(document.title) });`,
      'views/fans.css': 'p { color: red }',
      'views/texts/de.json': '\uFEFF{"Fans": "Lüfter"}\r\n',
    },
    true,
  );
  expect([...files.keys()].filter((path) => path.startsWith('views/')).sort()).toEqual([
    'views/fans.css',
    'views/fans.js',
    'views/views.json',
  ]);
  expect(JSON.parse(String(files.get('views/views.json')))).toEqual({
    version: 1,
    views: [FANS],
    texts: { de: { Fans: 'Lüfter' } },
  });
});

it('finds a type error in a view', async () => {
  const view =
    "import { defineView } from '@caravan/sdk/view';\nexport default defineView({ load: (view) => view.nothing });";
  await expect(build({ 'views/fans.ts': view }, true)).rejects.toThrow(/views\/fans\.ts:2:.*nothing/);
});

it.each([
  [{ 'views/views.json': '{' }, 'views/views.json is not valid JSON'],
  [{ 'views/views.json': '{"version": 2, "views": []}' }, 'this Caravan reads 1'],
  [{ 'views/views.json': list(FANS, FANS) }, 'listed twice'],
  [{ 'views/views.json': list({ ...FANS, id: '../x' }) }, 'needs an "id"'],
  [{ 'views/views.json': list({ ...FANS, hiden: true }) }, 'has "hiden"'],
  [{ 'views/views.json': list({ ...FANS, id: 'pumps' }) }, 'there is no views/pumps.ts'],
  [{ 'views/texts/de.json': '{"a": {"b": "c"}}' }, 'an object of strings'],
  [{ 'views/fans.ts': "export { Web } from '@caravan/sdk';" }, 'runs in the controller'],
])('refuses %j', async (files, message) => {
  await expect(build(files)).rejects.toThrow(message);
});
