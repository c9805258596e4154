// `boxturtle token`: prints a bearer token.

import { Command } from 'commander'
import { Tokens } from '../../access/tokens.js'
import { dirFlag, flag, listOf, wholeNumber, withJwtFlags, type JwtFlags } from '../flags.js'
import { jwtOptions } from '../secrets.js'

interface TokenFlags extends JwtFlags {
  readonly dir: string
  readonly sub: string
  readonly role?: string[]
  readonly expiresIn: number
}

export function tokenCommand(): Command {
  return withJwtFlags(new Command('token'))
    .description('print a bearer token, for development')
    .addOption(flag('--sub <name>', 'the agent').makeOptionMandatory())
    .addOption(flag('--role <name>', 'one of its roles; may be repeated').argParser(listOf))
    .addOption(
      flag('--expires-in <seconds>', 'how long it lasts')
        .default(86_400)
        .argParser(wholeNumber(1, 1e9)),
    )
    .addOption(dirFlag())
    .action(async ({ dir, sub, role: roles, expiresIn, ...flags }: TokenFlags) => {
      console.log(await new Tokens(jwtOptions(dir, flags)).issue({ sub, roles, expiresIn }))
    })
}
