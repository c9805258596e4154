// The flags that several commands share.

import { InvalidArgumentError, Option, type Command } from 'commander'
import { OperatorError } from '../errors/operator-error.js'
import { messageOf } from '../errors/problem.js'
import { parseBase } from '../rdf/iri.js'

export const DEFAULT_PORT = 9000
export const DEFAULT_BASE = `http://localhost:${DEFAULT_PORT}/`

/** Returns a flag that can also be set in the environment: `--port` is also `BOXTURTLE_PORT`. */
export function flag(spec: string, description: string): Option {
  const option = new Option(spec, description)
  return option.env(`BOXTURTLE_${option.name().toUpperCase().replaceAll('-', '_')}`)
}

/**
 * Returns an on/off flag whose variable may be `false`, `0`, `no` or `off`. Commander would take
 * any value as on.
 */
export function switchFlag(spec: string, description: string): Option {
  const option = flag(spec, description)
  if (/^(0|false|no|off|)$/i.test(process.env[option.envVar ?? ''] ?? 'unset'))
    delete process.env[option.envVar ?? '']
  return option
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`)
  }
}

/** Wraps a parser so that its error is shown as a usage error. */
function parsedBy<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text)
    } catch (error) {
      // Commander repeats the argument in its message, and this one may hold a password.
      if (/\/\/.*@/.test(text)) throw new OperatorError(messageOf(error))
      throw new InvalidArgumentError(messageOf(error))
    }
  }
}

/** Parses a flag that may be repeated. Its variable takes a list with commas. */
export function listOf(text: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ]
}

export interface JwtFlags {
  readonly jwksUrl?: string
  readonly jwtIssuer?: string
  readonly jwtAudience?: string[]
  readonly jwtRolesClaim?: string
}

export function withJwtFlags(command: Command): Command {
  return command
    .addOption(
      flag('--jwks-url <url>', "an OpenID provider's keys, in place of BOXTURTLE_JWT_SECRET"),
    )
    .addOption(flag('--jwt-issuer <name>', 'the "iss" that tokens must have'))
    .addOption(
      flag('--jwt-audience <name>', 'the "aud" that tokens must have; may be repeated').argParser(
        listOf,
      ),
    )
    .addOption(flag('--jwt-roles-claim <name>', 'the claim that holds roles (default: roles)'))
}

export function dirFlag(): Option {
  return flag('--dir <path>', "the project's folder").default('.')
}

export interface SparqlFlags {
  readonly sparql?: string
  readonly sparqlUpdate?: string
  readonly sparqlLayout?: 'graph' | 'subject'
  readonly sparqlTimeout?: number
  readonly sparqlHeader?: Record<string, string>
}

/** Parses headers, one on each line. A fault is told without the text, which may hold a key. */
function headersOf(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const pairs = text
    .trim()
    .split('\n')
    .map((line) => {
      const [, name, value = ''] = /^([\w-]+):(.*)$/.exec(line.trim()) ?? []
      if (!name) throw new OperatorError('--sparql-header takes a header, as in "X-Api-Key: 1234".')
      return [name, value.trim()] as const
    })
  return { ...earlier, ...Object.fromEntries(pairs) }
}

export function withSparqlFlags(command: Command): Command {
  return command
    .addOption(flag('--sparql <url>', 'a SPARQL endpoint, in place of the embedded store'))
    .addOption(flag('--sparql-update <url>', 'its URL for updates, where that differs'))
    .addOption(
      flag('--sparql-layout <name>', 'subject: serve, read-only, data in any graph').choices([
        'graph',
        'subject',
      ]),
    )
    .addOption(
      flag(
        '--sparql-header <header>',
        'a header for each request to it; may be repeated',
      ).argParser(headersOf),
    )
    .addOption(
      flag('--sparql-timeout <ms>', 'how long a request to it may take (default: 10000)').argParser(
        wholeNumber(1, 86_400_000),
      ),
    )
}

export interface StoreFlags extends SparqlFlags {
  readonly base?: string
  readonly storeBase?: string
  readonly data?: string
  readonly memory?: boolean
}

export function baseFlag(): Option {
  return flag(
    '--base <url>',
    'the public URL of the API (default: http://localhost:PORT/)',
  ).argParser(parsedBy(parseBase))
}

export function storeBaseFlag(): Option {
  return flag(
    '--store-base <url>',
    "the URL under which the data has its IRIs; they are served under the API's base",
  ).argParser(parsedBy(parseBase))
}

export function dataFlag(): Option {
  return flag('--data <path>', 'the folder of the embedded store (default: dir/.data)').conflicts(
    'sparql',
  )
}

export function withStoreFlags(command: Command): Command {
  command
    .addOption(baseFlag())
    .addOption(storeBaseFlag())
    .addOption(dataFlag())
    .addOption(switchFlag('--memory', 'keep the data in memory only').conflicts(['data', 'sparql']))
  return withSparqlFlags(command)
}
