// `boxturtle types`: writes TypeScript types for the classes.

import { writeFile } from 'node:fs/promises'
import { Command } from 'commander'
import { writeTypeScript } from '../authoring/typescript.js'
import { DEFAULT_BASE, flag } from '../flags.js'
import { loadModel } from '../project.js'

export function typesCommand(): Command {
  return new Command('types')
    .description("write TypeScript types for the classes' JSON")
    .argument('[dir]', 'the folder that holds api/', '.')
    .addOption(flag('--output <file>', 'where to write them (default: standard output)'))
    .action(async (dir: string, { output }: { output?: string }) => {
      const text = writeTypeScript(await loadModel(dir, DEFAULT_BASE))
      if (output) await writeFile(output, text)
      else process.stdout.write(text)
    })
}
