import { CaravanError } from '@caravan/kernel/model';

export const mistake = (message: string): CaravanError =>
  new CaravanError('invalid', 'bad-simulation', message);
