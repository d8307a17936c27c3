import type { Red } from '../runtime/red';
import { DETECT_ROUTE } from './detect-route';
import { DEVICE_ROUTES } from './device-routes';
import { EXPLORER_ROUTES } from './explorer-routes';
import { serve } from './http';
import { MONITOR_ROUTE } from './monitor-route';
import { REPORT_ROUTE } from './report-route';
import { TABLE_ROUTES } from './table-route';

export function registerRoutes(RED: Red): void {
  const routes = [MONITOR_ROUTE, REPORT_ROUTE, DETECT_ROUTE, ...EXPLORER_ROUTES, ...TABLE_ROUTES, ...DEVICE_ROUTES];
  for (const route of routes) serve(RED, route);
}
