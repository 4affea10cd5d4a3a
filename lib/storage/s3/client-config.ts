const CONNECT_MILLISECONDS = 10_000;
/** Lambda allows 1,024 file descriptors. This many sockets are kept idle for a host, and whole reads use as many. */
export const SOCKETS = 128;

/** Settings for any AWS client, closing the gaps between the SDK's reading of the environment and the AWS CLI's. */
export function awsClientConfig() {
  const { env } = process;
  // The SDK's notice about future Node versions is for this project's maintainers, not for its users' terminals.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION;
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  const keysBesideProfile = env.AWS_PROFILE && accessKeyId && secretAccessKey;
  const agent = {
    // An open reader holds its socket until its caller reads on, so a request queued here could wait for ever.
    maxSockets: Number.POSITIVE_INFINITY,
    maxFreeSockets: SOCKETS,
    // Node reads this from 22.21 and 24.5 on.
    proxyEnv: proxyEnvironment(),
  };
  return {
    ...(region && { region }),
    ...(keysBesideProfile && { credentials: { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN } }),
    requestHandler: { connectionTimeout: CONNECT_MILLISECONDS, httpAgent: agent, httpsAgent: agent },
  };
}

/** The proxy variables in the form that Node's agents take, or undefined if they name no proxy. */
export function proxyEnvironment(): Record<string, string | undefined> | undefined {
  const variable = (name: string) => process.env[name] || process.env[name.toUpperCase()] || undefined;
  // The AWS CLI takes a bare host and port too.
  const url = (name: string) => variable(name)?.replace(/^(?!\w+:\/\/)/, 'http://');
  const proxies = { http_proxy: url('http_proxy'), https_proxy: url('https_proxy') };
  if (!proxies.http_proxy && !proxies.https_proxy) return undefined;
  // For the AWS CLI a domain covers the hosts under it; Node wants a dot before it.
  return { ...proxies, no_proxy: variable('no_proxy')?.replace(/(?<=^|[\s,])\w[^\s,]*/g, '$&,.$&') };
}
