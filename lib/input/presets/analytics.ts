/** Product analytics. */
import { COUNT, distinct, type Preset, type Shape } from './preset.js';

const PEOPLE_AND_EVENTS = { people: distinct('person'), events: COUNT };

/** `timestamp` is corrected for the device's clock. Only a track call has an `event`. */
const SEGMENT_CALL: Omit<Shape, 'sign'> = {
  time: ['timestamp'],
  derive: {
    person: ['coalesce(userId, anonymousId)', 'anonymousId', 'userId'],
    event: ['coalesce(event, type)'],
    timestamp: ['coalesce(timestamp, receivedAt, originalTimestamp)'],
  },
  dimensions: { type: 'type', event: 'event' },
  metrics: PEOPLE_AND_EVENTS,
};

export const rudderStack: Preset = {
  name: 'RudderStack',
  files: /(^|\/)rudder-logs\//,
  hasMonthFirstFolders: true,
  shapes: [{ ...SEGMENT_CALL, sign: ['messageId', 'type', 'rudderId'] }],
};

export const segment: Preset = {
  name: 'Segment',
  files: /(^|\/)(segment|rudder)-logs\//,
  hasMonthFirstFolders: true,
  shapes: [{ ...SEGMENT_CALL, sign: ['messageId', 'type'] }],
};

const SNOWPLOW_EVENT: Omit<Shape, 'sign'> = {
  time: ['derived_tstamp'],
  writtenIn: 'UTC',
  derive: {
    person: ['coalesce(user_id, domain_userid)'],
    derived_tstamp: ['coalesce(derived_tstamp, collector_tstamp)'],
  },
  dimensions: { app_id: 'app_id', event_name: 'event_name', country: 'geo_country' },
  metrics: { people: distinct('person'), sessions: distinct('domain_sessionid'), events: COUNT },
};

export const snowplow: Preset = {
  name: 'Snowplow',
  sideFiles: /(^|\/)(bad|raw|shredded)\//,
  shapes: [
    { ...SNOWPLOW_EVENT, sign: 'snowplow' },
    { ...SNOWPLOW_EVENT, sign: ['collector_tstamp', 'derived_tstamp', 'domain_userid'] },
  ],
};

export const ga4: Preset = {
  name: 'Google Analytics 4',
  // A day's intraday table holds the same events as its final one.
  sideFiles: /events_(intraday|fresh)_|users_\d{8}/,
  note: "To match Analytics' own days, set time.zone to the property's. It rewrites a day for up to three days.",
  shapes: [
    {
      sign: ['event_timestamp', 'event_name', 'user_pseudo_id'],
      time: ['event_timestamp'],
      derive: {
        person: ['coalesce(user_id, user_pseudo_id)', 'user_pseudo_id'],
        page: ["url_extract_path(pick(event_params.value.string_value, event_params.key = 'page_location'))"],
      },
      dimensions: { event_name: 'event_name', country: 'geo.country', device: 'device.category', page: 'page' },
      metrics: { people: distinct('person'), devices: distinct('user_pseudo_id'), events: COUNT },
    },
  ],
};

export const amplitude: Preset = {
  name: 'Amplitude',
  sideFiles: /_complete$|(^|\/)-\w+_\d{4}-/,
  globs: ['*#*.json.gz'],
  note: 'Users whom Amplitude merged later count apart: its files of merges are not applied.',
  shapes: [
    {
      sign: ['amplitude_id', 'event_type', 'event_time'],
      time: ['event_time'],
      writtenIn: 'UTC',
      dimensions: { event_type: 'event_type', country: 'country', platform: 'platform' },
      metrics: { people: distinct('amplitude_id'), events: COUNT },
    },
  ],
};

export const mixpanel: Preset = {
  name: 'Mixpanel',
  files: /(^|\/)mp_master_event\//,
  sideFiles: /(^|\/)(complete$|mp_identity_mappings_data\/|mp_people_data\/)/,
  note: "Ids that Mixpanel merged later count apart. To match its days, set time.zone to the project's.",
  shapes: [
    {
      sign: ['event', 'properties.time', 'properties.distinct_id'],
      time: ['properties.time'],
      dimensions: { event: 'event', country: 'properties.mp_country_code' },
      metrics: { people: distinct('properties.distinct_id'), events: COUNT },
    },
    {
      sign: ['event_name', 'time', 'distinct_id'],
      time: ['time'],
      dimensions: { event: 'event_name', country: 'properties.mp_country_code' },
      metrics: { people: distinct('distinct_id'), events: COUNT },
    },
  ],
};

export const postHog: Preset = {
  name: 'PostHog',
  sideFiles: /_manifest\.json$/,
  shapes: [
    {
      sign: ['uuid', 'event', 'distinct_id', 'timestamp'],
      time: ['timestamp'],
      writtenIn: 'UTC',
      derive: {
        person: ['coalesce(person_id, distinct_id)', 'distinct_id'],
        // The properties are an object in JSON, and text in Parquet.
        country: ['"properties.$geoip_country_code"', `json_extract_scalar(properties, '$["$geoip_country_code"]')`],
      },
      dimensions: { event: 'event', country: 'country' },
      metrics: PEOPLE_AND_EVENTS,
    },
  ],
};
