// The flags of `boxturtle serve`, and the middleware options that they stand for.

import type { Command } from 'commander'
import type { Logger } from 'pino'
import { withLimits } from '../errors/limits.js'
import type { Model } from '../model/model.js'
import type { Options } from '../server/options.js'
import { contextFlag, type ContextFlags } from './contexts.js'
import {
  DEFAULT_BASE,
  DEFAULT_PORT,
  flag,
  listOf,
  switchFlag,
  wholeNumber,
  withJwtFlags,
  withStoreFlags,
  type JwtFlags,
  type StoreFlags,
} from './flags.js'
import { LOG_LEVELS } from './log.js'
import { hasJwtKey, jwtOptions } from './secrets.js'
import { isLoopback, openWrites } from './warnings.js'

export interface ServeFlags extends StoreFlags, JwtFlags, ContextFlags {
  readonly cors?: string[]
  readonly cacheBytes?: number
  readonly purge?: string[]
  readonly limit?: string[]
  readonly rateLimit?: number
  readonly trustProxy?: string
  readonly watch?: boolean
  readonly metrics?: boolean
  readonly graphql: boolean
  readonly live: boolean
  readonly redis?: string
  readonly explorer: boolean
  readonly port: number
  readonly host: string
  readonly logLevel: string
}

export function withServeFlags(command: Command): Command {
  return withJwtFlags(withStoreFlags(command))
    .addOption(
      flag('--port <number>', 'the port; 0 picks a free one')
        .default(DEFAULT_PORT)
        .argParser(wholeNumber(0, 65_535)),
    )
    .addOption(flag('--host <address>', 'the address to listen on').default('127.0.0.1'))
    .addOption(flag('--log-level <level>', 'what to log').choices(LOG_LEVELS).default('info'))
    .addOption(
      flag('--cors <origin>', 'an origin whose pages may use the API; may be repeated').argParser(
        listOf,
      ),
    )
    .addOption(
      flag(
        '--limit <name=number>',
        'change a limit, such as bodyBytes=1e7; may be repeated',
      ).argParser(listOf),
    )
    .addOption(
      flag('--rate-limit <number>', 'requests a minute from one client').argParser(
        wholeNumber(1, 1e9),
      ),
    )
    .addOption(
      flag('--trust-proxy <hops|addresses>', 'the proxies whose X-Forwarded-For names the client'),
    )
    .addOption(
      flag(
        '--cache-bytes <number>',
        'the size of the response cache; 0 is off (default: 32 MiB)',
      ).argParser(wholeNumber(0, 1e12)),
    )
    .addOption(
      flag('--purge <url>', 'a caching proxy that writes purge; may be repeated').argParser(listOf),
    )
    .addOption(contextFlag())
    .addOption(switchFlag('--watch', 'reload the description and the handlers when they change'))
    .addOption(switchFlag('--metrics', 'serve /metrics for Prometheus'))
    .addOption(switchFlag('--no-explorer', 'serve no pages for browsers'))
    .addOption(switchFlag('--no-graphql', 'do not serve /graphql'))
    .addOption(switchFlag('--no-live', 'serve no live updates'))
    .addOption(flag('--redis <url>', 'a Redis that carries live updates between replicas'))
}

/** Returns the middleware's options, and warns of what looks unsafe. */
export function middlewareOptions(
  dir: string,
  flags: ServeFlags,
  model: Model,
  log: Logger,
): Options {
  const open =
    isLoopback(flags.host) && isLoopback(new URL(flags.base ?? DEFAULT_BASE).hostname)
      ? []
      : openWrites(model)
  if (open.length > 0)
    log.warn(
      {},
      `Anyone who can reach this server may write: ${open.join(', ')}. See box:allowWrite.`,
    )
  if (model.hasAccessRules && flags.sparql && !hasJwtKey(flags))
    log.warn({}, "Set BOXTURTLE_JWT_SECRET, or replicas will refuse each other's tokens.")

  const given = (flags.limit ?? [])
    .map((pair) => pair.split('='))
    .map(([name = '', value]) => [name, Number(value)] as const)
  const limits = withLimits({
    ...Object.fromEntries(given),
    ...(flags.rateLimit && { requestsPerMinute: flags.rateLimit }),
  })
  return {
    limits,
    storeBase: flags.storeBase,
    contexts: flags.context,
    cors: flags.cors,
    explorer: flags.explorer,
    graphql: flags.graphql,
    live: flags.live,
    redis: flags.redis,
    cacheBytes: flags.cacheBytes,
    purge: flags.purge,
    jwt: model.hasAccessRules || hasJwtKey(flags) ? jwtOptions(dir, flags) : undefined,
  }
}
