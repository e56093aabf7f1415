import { type Resource, useResource } from '../core/resource.ts';
import { type Texts, type Translate, translator } from './texts.ts';

export interface Extension {
  readonly app: string;
  readonly name: string;
  readonly base: string;
  readonly views: readonly { id: string; title: string; group?: string; hidden?: boolean; styled: boolean }[];
  readonly texts: Texts;
  readonly problem?: string;
}

export interface AppView {
  /** `<app id>/<view id>`. */
  readonly id: string;
  readonly title: string;
  readonly group: string;
  readonly hidden: boolean;
  readonly extension: Extension;
  readonly module: string;
  readonly style?: string;
  readonly text: Translate;
}

export function useExtensions(): Resource<Extension[]> {
  return useResource(
    async (rest) => (await rest.get<{ extensions: Extension[] }>('/console/extensions')).extensions,
    [],
    { topics: ['apps'] },
  );
}

export function viewsOf(extension: Extension): AppView[] {
  const text = translator(extension.texts, navigator.languages);
  return extension.views.map(({ id, title, group, hidden = false, styled }) => ({
    id: `${extension.app}/${id}`,
    title: text(title),
    group: group ? text(group) : extension.name,
    hidden,
    extension,
    module: `${extension.base}${id}.js`,
    style: styled ? `${extension.base}${id}.css` : undefined,
    text,
  }));
}
