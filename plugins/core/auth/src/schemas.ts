import { Type } from '@caravan/sdk';

export const DEFAULT_DOMAIN = 'sdn';
export const RoleName = Type.Union([Type.Literal('admin'), Type.Literal('read-only')]);
export const Name = Type.String({ minLength: 1, maxLength: 255 });
export const Password = Type.String({ maxLength: 1024 });
export const NewName = Type.String({ maxLength: 255, pattern: '^[A-Za-z0-9_][A-Za-z0-9_.@-]*$' });
