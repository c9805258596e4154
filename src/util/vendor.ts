// Finds the files that `scripts/build.js` takes from other packages.

/** Returns the URL of such a file. It is the same from `src/` and from `dist/`. */
export function vendoredFile(name: string): URL {
  return new URL(`../../dist/vendor/${name}`, import.meta.url)
}
