import assert from 'node:assert/strict'
import express from 'express'
import { axeViolations, openPage } from '../support/browser.js'
import { eventually, run, served } from '../support/cli.js'
import { listen } from '../support/server.js'

const env = { BOXTURTLE_JWT_SECRET: 'a secret that is long enough to sign with' }

async function browse(path, options?) {
  const api = await served(['--memory'], { env })
  const { page, complaints } = await openPage(options)
  await page.goto(api.base + path)
  const operation = async (title) => {
    const details = page.locator('details.operation', {
      has: page.locator('summary', { hasText: title }),
    })
    await details.locator('summary').click()
    return details
  }
  const press = (button) => Promise.all([page.waitForEvent('load'), button.click()])
  const rows = () => page.locator('tbody th').allTextContents()
  return { api, page, complaints, operation, press, rows }
}

describe('services: the explorer in Chromium', () => {
  it('creates, fails validation, edits, filters, sorts and deletes, with no axe violation', async () => {
    const { api, page, complaints, operation, press, rows } = await browse('')
    const accessible = async () => assert.deepEqual(await axeViolations(page), [])
    await accessible()
    await press(page.getByRole('navigation').getByRole('link', { name: 'Books' }))

    const create = await operation('POST')
    await create.getByLabel('Name').fill('Mathilda')
    await create.getByLabel('Isbn').fill('12')
    await create.getByLabel('Price').fill('7.5')
    await create.getByLabel('Author').selectOption({ label: 'Mary Shelley' })
    await create.getByLabel('Genre').selectOption(['fiction'])
    await create.getByRole('button').click()
    await create.locator('[data-error=isbn]', { hasText: 'Give one ISBN of 13 digits.' }).waitFor()
    await accessible()
    await create.getByLabel('Isbn').fill('')
    await press(create.getByRole('button'))
    assert.equal(await page.locator('h1').textContent(), 'Mathilda')
    const book = page.url()

    const edit = await operation('PATCH')
    await edit.getByLabel('Date published').fill('1959-01-01')
    await accessible()
    await press(edit.getByRole('button'))
    const { body } = await api.get(book)
    assert.deepEqual(
      [body.datePublished, body.price, body.genre, body.author.name],
      ['1959-01-01', 7.5, ['fiction'], 'Mary Shelley'],
    )

    await page.goto(`${api.base}books`)
    await page.getByText('Filters').click()
    await page.getByRole('search').getByLabel('Author').selectOption({ label: 'Mary Shelley' })
    await press(page.getByRole('button', { name: 'Apply' }))
    await press(page.getByRole('link', { name: 'Name' }))
    assert.deepEqual(await rows(), ['Frankenstein', 'Mathilda', 'The Last Man'])
    await accessible()

    await press(page.getByRole('link', { name: 'Mathilda' }))
    await press((await operation('DELETE')).getByRole('button'))
    assert.equal((await api.get(book)).status, 404)
    for (const path of ['api', 'nothing', 'accounts']) {
      await page.goto(api.base + path)
      await accessible()
    }
    assert.deepEqual(complaints, [])
  })

  it('follows changes', async () => {
    const { api, page, rows } = await browse('')
    const subscribed = page.waitForResponse(/mercure/)
    await page.goto(`${api.base}books`)
    await subscribed
    await api.post('/books', { name: 'Mathilda' })
    await eventually(async () => assert.ok((await rows()).includes('Mathilda')))
  })

  it('loses no update', async () => {
    const { api, operation } = await browse('books/frankenstein')
    const edit = await operation('PATCH')
    await edit.getByLabel('Price').fill('1')
    await api.patch('/books/frankenstein', { price: 2 })
    await edit.getByRole('button').click()
    await edit
      .getByRole('alert')
      .filter({ hasText: /changed/ })
      .waitFor()
    assert.equal((await api.get('/books/frankenstein')).body.price, 2)
  })

  it('takes a token by keyboard, on a phone', async () => {
    const { api, page, operation, press } = await browse('books/frankenstein/reviews', {
      viewport: { width: 360, height: 700 },
    })
    assert.equal(await page.locator('details.operation').count(), 0)
    await page.getByText('Sign in').focus()
    for (const key of ['Enter', 'Tab']) await page.keyboard.press(key)
    await page.keyboard.insertText((await run(['token', '--sub', 'ann'], { env })).stdout)
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')])
    const create = await operation('POST')
    await create.getByLabel('Rating value').fill('4')
    await press(create.getByRole('button'))
    assert.equal((await api.get(page.url())).body.creator, 'ann')
    for (const path of ['books', 'api', 'books/frankenstein']) {
      await page.goto(api.base + path)
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360, path)
    }
  })

  it('cannot be made to write by a page of another origin', async () => {
    const { api, page } = await browse('')
    const form = `<form method=post action="${api.base}books"><input name=name value=Forged><button>Go</button></form>`
    await page.goto(await listen(express().use((_req, res) => res.send(form))))
    await page.getByRole('button').click()
    await page.getByText('may not write here').waitFor()
    assert.equal((await api.get('/books?name=Forged')).body['hydra:totalItems'], 0)
  })

  it('tries an operation out in Swagger UI', async () => {
    const { page, complaints } = await browse('api/docs')
    const list = page.locator('.opblock-get', { has: page.locator('[data-path="/books"]') })
    await list.locator('.opblock-summary-control').click()
    await list.getByRole('button', { name: 'Try it out' }).click()
    await list.getByPlaceholder('q', { exact: true }).fill('origin')
    await list.getByRole('button', { name: 'Execute' }).click()
    assert.match(
      await list.locator('.live-responses-table').innerText(),
      /200[^]*"hydra:totalItems": 1,[^]*Origin of Species/,
    )
    assert.deepEqual(complaints, [])
  })
})
