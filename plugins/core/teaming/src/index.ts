import { appSync } from './apps/sync.ts';
import { coordination } from './coordination/service.ts';
import { channels } from './peers/channels.ts';
import { gate } from './peers/gate.ts';
import { peers } from './peers/peers.ts';
import { pulse } from './peers/pulse.ts';
import { mastership } from './roles/mastership.ts';
import { regionRoutes } from './roles/region-routes.ts';
import { backend } from './team/backend.ts';
import { teamBackup } from './team/backup.ts';
import { teamRoutes } from './team/routes.ts';
import { teamService } from './team/service.ts';

export default [
  backend,
  mastership,
  coordination,
  peers,
  teamService,
  pulse,
  channels,
  gate,
  appSync,
  teamRoutes,
  regionRoutes,
  teamBackup,
];
