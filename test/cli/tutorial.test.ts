import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { STATUS } from '../../src/errors/problem.js'
import { box } from '../../src/rdf/namespaces.js'
import { folder } from '../support/cleanup.js'
import { eventually, ROOT, run, served } from '../support/cli.js'

const doc = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8')

describe('the docs', () => {
  it('have a tutorial whose commands give what it shows', async function () {
    this.timeout(60_000)
    const cwd = folder()
    const script = Array.from(
      doc('tutorial.md').matchAll(/```sh\n([^]*?)```/g),
      ([, block]) => block,
    ).join('')
    const [before, after] = script.split('npx boxturtle serve --watch &\n')
    const shell = (commands) =>
      promisify(execFile)(
        'bash',
        ['-ec', commands.replaceAll('npx boxturtle', `node "${ROOT}/dist/cli/main.js"`)],
        { cwd },
      )
    await shell(before)
    const { port, output } = await served(['--watch'], { cwd })
    let [edits, token] = [0, '']
    // A line that starts with # is a part of what the commands above it print.
    for (const [, commands, shown] of after.matchAll(/([^]*?)^# (.*)\n/gm)) {
      const [, edit = '', rest] = /^([^]*\nEOF\n)?([^]*)/.exec(commands)
      if (edit) {
        await shell(edit)
        edits++
        await eventually(() => assert.ok(output.stdout.split('Reloaded').length > edits))
      }
      token ||= /^TOKEN=.*\n/m.exec(rest)?.[0] ?? ''
      const { stdout } = await shell(token + rest.replaceAll(':9000', `:${port}`))
      assert.ok(stdout.includes(shown), `${commands} printed ${stdout}`)
    }
    assert.equal(edits, 2)
  })

  it('name every error code, box: term and flag', async () => {
    const missing = (names, text) => names.filter((name) => !text.includes(name))
    assert.deepEqual(
      missing(
        Object.keys(STATUS).map((code) => `\`${code}\``),
        doc('errors.md'),
      ),
      [],
    )
    assert.deepEqual(
      missing(
        Object.keys(box).map((term) => `box:${term}`),
        ['vocabulary.md', 'handlers.md', 'security.md'].map(doc).join(),
      ),
      [],
    )
    const helps = await Promise.all(
      ['init', 'serve', 'check', 'types', 'import', 'export', 'token'].map((command) =>
        run([command, '--help']),
      ),
    )
    assert.deepEqual(
      missing(
        helps.flatMap(({ stdout }) => stdout.match(/--[a-z-]+/g)),
        doc('command-line.md'),
      ),
      [],
    )
  })
})
