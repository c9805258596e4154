import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { folder } from '../support/cleanup.js'
import { run, served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'
import { SHOP } from '../support/shop.js'

const project = (files = {}) => folder({ 'api/a.ttl': PREFIXES + SHOP, ...files })
const load = (cwd, ...files) => run(['import', '--class', 'Book', ...files], { cwd })

async function books(cwd) {
  const { get, stop } = await served([], { cwd })
  const { body } = await get('/books?order[title]=asc&_format=json')
  await stop()
  return body.map(({ title, price, datePublished }) => [title, price, datePublished])
}

describe('boxturtle import --class', () => {
  it('reads a sheet as people save one', async () => {
    const sheets = {
      'plain.csv': 'title,price,datePublished\n"Café, €",1234.5,2020-12-31\n',
      'excel.csv':
        '\ufeffOur books,,,\r\n Title ,PRICE,Date published,\r\n"Café, €","1,234.50",2020/12/31,\r\n,,,\r\n\r\n',
      'german.csv': Buffer.from(
        'sep=;\r\ntitle;price;date_published\r\nCaf\xe9, \x80;1.234,5;31.12.2020',
        'latin1',
      ),
      'unicode.txt': Buffer.from(
        '\ufefftitle\tprice\tdatePublished\rCafé, €\t1 234,5\t2020-12-31\r',
        'utf16le',
      ),
    }
    const cwd = project(sheets)
    assert.equal((await load(cwd, ...Object.keys(sheets))).stdout, 'Imported 4 resources.\n')
    assert.deepEqual(await books(cwd), Array(4).fill(['Café, €', 1234.5, '2020-12-31']))
  })

  it('refuses a row with the id of an earlier one', async () => {
    const cwd = project({ 'a.csv': 'id,title\nx,First\n/books/x,Second\n' })
    assert.match((await load(cwd, 'a.csv')).stderr, /row 3 .*Row 2 has the same id/)
    assert.deepEqual(await books(cwd), [['First', undefined, undefined]])
  })

  it('names the row of each refusal, guesses nothing, and takes the rest', async () => {
    const cwd = project({
      'a.csv':
        'title,price,datePublished\n"Two\nlines",1,\n\n,2,\nC,"1,234",\nD,,01/02/2020\nE,1,,stray\n',
      'b.csv': 'titel\nA\n',
      'c.csv': Buffer.concat([Buffer.from('title\nCafé\n'), Buffer.from([0xff, 10])]),
    })
    const { status, stderr } = await load(cwd, 'a.csv')
    assert.equal(status, 1)
    assert.match(
      stderr,
      /^Refused row 4 of a.csv: title: .*\n.* row 5 .*price: "1,234".*\n.* row 6 .*YYYY-MM-DD.*\n.* row 7 .*"stray"/,
    )
    assert.match(
      (await load(cwd, 'a.csv', 'b.csv')).stderr,
      /column "titel" .* Did you mean "title"/,
    )
    assert.match((await load(cwd, 'c.csv')).stderr, /line 3 are not valid UTF-8/)
    assert.deepEqual(await books(cwd), [['Two\nlines', 1, undefined]])
  })

  it('takes back what the API gave as CSV, and changes nothing', async () => {
    const cwd = project()
    const serveIt = () => served(['--base', 'http://localhost:9000/'], { cwd })
    const before = await serveIt()
    for (const title of ['=1+1', "'=quoted"])
      await before.post('/books', {
        title,
        genre: ['science', 'history'],
        author: { name: 'A' },
        abridged: true,
      })
    const { text } = await before.get('/books?_format=csv')
    await before.stop()
    writeFileSync(join(cwd, 'out.csv'), text)
    assert.deepEqual(await load(cwd, 'out.csv'), {
      status: 0,
      stdout: 'Imported 2 resources.\n',
      stderr: '',
    })
    assert.equal((await (await serveIt()).get('/books?_format=csv')).text, text)
  })
})
