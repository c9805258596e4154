#!/usr/bin/env node
import { createRequire } from 'node:module'
import { Command } from 'commander'
import { AuthoringError } from '../errors/diagnostics.js'
import { OperatorError } from '../errors/operator-error.js'
import { Problem } from '../errors/problem.js'
import { serveCommand } from './serve.js'

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }

const program = new Command('boxturtle')
  .description('A hypermedia API from a Hydra description written in Turtle.')
  .version(version)
  .addCommand(serveCommand())

try {
  await program.parseAsync()
} catch (error) {
  if (error instanceof AuthoringError) console.error(error.message)
  else if (error instanceof OperatorError || error instanceof Problem)
    console.error(`error: ${error.message}`)
  else console.error(error)
  // A handler module may hold the event loop open.
  process.exit(1)
}
