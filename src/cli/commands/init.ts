// `boxturtle init`: writes a new project.

import { existsSync } from 'node:fs'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { Command } from 'commander'
import { OperatorError } from '../../errors/operator-error.js'
import { writeDraft } from '../authoring/drafts/draft.js'
import type { Files } from '../authoring/drafts/from-files.js'
import { draftFromSchema } from '../authoring/drafts/from-schema.js'
import { contextFlag, type ContextFlags } from '../contexts.js'
import { flag, listOf } from '../flags.js'

interface InitFlags extends ContextFlags {
  readonly from?: readonly string[]
}

const DESCRIPTION = 'api/api.ttl'
const STARTER = [DESCRIPTION, 'operations/tasks.mjs', 'store/tasks.ttl']

export function initCommand(): Command {
  return new Command('init')
    .description('write a new project')
    .argument('[dir]', 'its folder', '.')
    .addOption(
      flag(
        '--from <source>',
        'schema:Event,schema:Place; or a file of RDF data, of SHACL shapes, or of a Hydra documentation; may be repeated',
      ).argParser(addSources),
    )
    .addOption(contextFlag())
    .action(init)
}

/** Adds one file, whose name may have a comma, or a list of sources. */
function addSources(text: string, earlier: string[] = []): string[] {
  return existsSync(text) ? [...earlier, text] : listOf(text, earlier)
}

async function init(dir: string, flags: InitFlags): Promise<void> {
  const notes: string[] = []
  const files = await draft(flags, (note) => notes.push(note))
  const present = Object.keys(files).filter((name) => existsSync(join(dir, name)))
  if (present.length > 0)
    throw new OperatorError(`Nothing was written, since ${dir} already has ${present.join(', ')}.`)
  const ignore: Files = existsSync(join(dir, '.gitignore'))
    ? {}
    : { '.gitignore': '.data\nnode_modules\n' }
  for (const [name, text] of Object.entries({ ...files, ...ignore })) {
    await mkdir(dirname(join(dir, name)), { recursive: true })
    await writeFile(join(dir, name), text, { flag: 'wx' })
    console.log(`Wrote ${join(dir, name)}`)
  }
  if (notes.length > 0) console.log(`\n${notes.join('\n')}`)
  console.log(`\nNext: npx boxturtle serve --watch${dir === '.' ? '' : ` ${dir}`}`)
}

async function draft({ from, context }: InitFlags, tell: (note: string) => void): Promise<Files> {
  if (!from) return starter()
  if (!from[0]?.startsWith('schema:'))
    return (await import('../authoring/drafts/from-files.js')).draftFromFiles(from, context, tell)
  const classes = await draftFromSchema(from.map((name) => name.replace(/^schema:/, '')))
  return { [DESCRIPTION]: writeDraft({ classes }) }
}

async function starter(): Promise<Files> {
  const read = async (name: string): Promise<[string, string]> => [
    name,
    await readFile(new URL(`../../../assets/starter/${name}`, import.meta.url), 'utf8'),
  ]
  return Object.fromEntries(await Promise.all(STARTER.map(read)))
}
