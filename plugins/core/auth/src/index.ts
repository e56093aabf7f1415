import { keystone } from './keystone.ts';
import { localUsers } from './local-users.ts';
import { loginRoutes } from './login-routes.ts';
import { recovery } from './recovery.ts';
import { sessions } from './sessions.ts';
import { tokenRoutes } from './token-routes.ts';
import { tokenStore } from './token-store.ts';
import { userRoutes } from './user-routes.ts';

export default [tokenStore, localUsers, recovery, keystone, sessions, loginRoutes, userRoutes, tokenRoutes];
