import { foldName } from '../table.js';

// What people call the column of periods, as `foldName` spells it.

export const DATE_NAME =
  /^((observation_|sas|obs_?)?dates?|datum|fecha|date_?time|timestamp|time_period|yyyy_?(qq?|mm)(dd)?)$/;
export const YEAR_NAME = /^(years?|yr|jahr|année|año)$/;
export const QUARTER_NAME = /^(quarters?|qtr|quartal|trimestre)$/;
export const MONTH_NAME = /^(months?|monat|mois|mes)$/;
const TIME_NAME = /^(periods?|p[ée]riode|time|week|day)$/;
/** These name the periods only where the column counts on and nothing better is at hand. */
export const COUNTER_NAME = /^(t|row|obs|observation|index|step|unnamed:_0|)$/;

export function isPeriodName(name: string): boolean {
  return [DATE_NAME, YEAR_NAME, QUARTER_NAME, MONTH_NAME, TIME_NAME].some((pattern) =>
    pattern.test(foldName(name)),
  );
}
