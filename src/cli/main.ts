#!/usr/bin/env node
// The `boxturtle` command.

import { createRequire } from 'node:module'
import { Command } from 'commander'
import { AuthoringError } from '../errors/diagnostics.js'
import { OperatorError } from '../errors/operator-error.js'
import { Problem, withCauses } from '../errors/problem.js'
import { checkCommand } from './commands/check.js'
import { exportCommand } from './commands/export.js'
import { importCommand } from './commands/import.js'
import { initCommand } from './commands/init.js'
import { serveCommand } from './commands/serve.js'
import { tokenCommand } from './commands/token.js'
import { typesCommand } from './commands/types.js'

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }

const program = new Command('boxturtle')
  .description('A hypermedia API from a Hydra description written in Turtle.')
  .version(version)
  .addCommand(initCommand())
  .addCommand(serveCommand())
  .addCommand(checkCommand())
  .addCommand(typesCommand())
  .addCommand(importCommand())
  .addCommand(exportCommand())
  .addCommand(tokenCommand())

try {
  await program.parseAsync()
} catch (error) {
  if (error instanceof AuthoringError) console.error(error.message)
  else if (error instanceof OperatorError || error instanceof Problem)
    console.error(`error: ${withCauses(error)}`)
  else console.error(error)
  process.exitCode = 1
}
// Exit once the output is flushed, since a handler module may keep the event loop alive.
process.stdout.write('', () => process.exit())
