import assert from 'node:assert/strict'
import { execSync } from 'node:child_process'
import { join } from 'node:path'
import express from 'express'
import { openPage } from '../support/browser.js'
import { folder } from '../support/cleanup.js'
import { eventually, ROOT, served } from '../support/cli.js'
import { listen } from '../support/server.js'

describe('services: API Platform Admin in Chromium', () => {
  it('lists, filters, sorts, creates, shows an error, edits and deletes', async function () {
    this.timeout(600_000)
    const [cwd, built] = [join(import.meta.dirname, 'admin'), folder()]
    execSync(
      `node "${join(ROOT, 'scripts/install.js')}" && npx esbuild app.js --bundle --log-level=error --outdir="${built}"`,
      { cwd },
    )
    const app = express().use(express.static(built))
    const origin = await listen(app)
    const api = await served(['--memory', '--cors', origin])
    app.get('/', (_req, res) =>
      res.send(
        `<div id="admin" data-entrypoint="${api.base.slice(0, -1)}"></div><script src="app.js"></script>`,
      ),
    )

    const { page } = await openPage({ viewport: { width: 1600, height: 1000 } })
    const shows = (names) =>
      eventually(
        async () => assert.deepEqual(await page.locator('td.column-name').allTextContents(), names),
        20_000,
      )
    const stored = async (name) => (await api.get(`/books?name=${name}`)).body['hydra:member']
    await page.goto(`${origin}/#/books`)
    // Admin starts with order[id]=ASC.
    await shows([
      'The Decline and Fall of the Roman Empire',
      'Frankenstein',
      'The Last Man',
      'On the Origin of Species',
    ])
    await page.locator('th.column-name span').first().click()
    await shows([
      'Frankenstein',
      'On the Origin of Species',
      'The Decline and Fall of the Roman Empire',
      'The Last Man',
    ])
    await page.getByRole('button', { name: 'Add filter' }).click()
    await page.locator('[data-key="name"]').click()
    await page.locator('input[name=name]').fill('last')
    await shows(['The Last Man'])

    await page.getByRole('link', { name: 'Create' }).click()
    await page.locator('input[name=isbn]').fill('12')
    await page.locator('input[name=name]').fill('Mathilda')
    await page.getByRole('button', { name: 'Save' }).click()
    await page.locator('.ra-input-isbn', { hasText: 'Give one ISBN of 13 digits.' }).waitFor()
    await page.locator('input[name=isbn]').fill('9780000000002')
    await page.getByRole('button', { name: 'Save' }).click()
    const [book] = await eventually(async () =>
      (await stored('Mathilda')).length === 1 ? stored('Mathilda') : assert.fail('not created'),
    )

    const edit = `${origin}/#/books/${encodeURIComponent(book['@id'])}`
    await page.waitForURL((url) => !url.hash.endsWith('create'))
    await page.goto(edit)
    await page.locator('input[name=name][value=Mathilda]').fill('Valperga')
    await page.getByRole('button', { name: 'Save' }).click()
    await eventually(async () => assert.equal((await stored('Valperga'))[0]?.isbn, '9780000000002'))
    await page.waitForURL((url) => url.href !== edit)
    await page.goto(edit)
    await page.getByRole('button', { name: 'Delete' }).click()
    await page.getByRole('button', { name: 'Confirm' }).click()
    await eventually(async () => assert.deepEqual(await stored('Valperga'), []))
  })
})
