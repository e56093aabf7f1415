import { localUsers } from './local-users.ts';
import { loginRoutes } from './login-routes.ts';
import { sessions } from './sessions.ts';

export default [localUsers, sessions, loginRoutes];
