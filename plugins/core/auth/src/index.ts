import { localUsers } from './local-users.ts';
import { loginRoutes } from './login-routes.ts';
import { sessions } from './sessions.ts';
import { tokenStore } from './token-store.ts';
import { userRoutes } from './user-routes.ts';

export default [tokenStore, localUsers, sessions, loginRoutes, userRoutes];
