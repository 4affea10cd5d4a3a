import { amplitude, ga4, mixpanel, postHog, rudderStack, segment, snowplow } from './analytics.js';
import {
  cloudFront,
  cloudflare,
  cloudTrail,
  cloudWatchLogs,
  loadBalancer,
  s3Access,
  vpcFlow,
  waf,
} from './infrastructure.js';
import type { Preset } from './preset.js';

/** The first that fits is taken, so one that adds to another's records comes before it. */
export const PRESETS: readonly Preset[] = [
  rudderStack,
  segment,
  snowplow,
  ga4,
  amplitude,
  mixpanel,
  postHog,
  cloudTrail,
  cloudWatchLogs,
  vpcFlow,
  s3Access,
  waf,
  loadBalancer,
  cloudFront,
  cloudflare,
];
