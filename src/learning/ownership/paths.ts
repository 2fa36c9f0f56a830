/** A number, a code, an address or a long token. One digit after letters is more often a version, as in `v2`. */
const ID = /^\d|\d.*\d|[%@]|.{32}/;
/** Random letters have more capitals than words that are run together. */
const RANDOM_LETTERS = /^(?=.*[a-z])(?=.{12})(?:.*\d.*[A-Z]|(?:[^A-Z]*[A-Z]){6})/;
const MOST_NAMES_PER_PLACE = 64;
const MOST_NAMES = 500;
const DEEPEST = 10;

type Names = Map<string, Names>;

/**
 * Blanks the ids in the paths of one origin. A user's name looks like any word, so a place in a path that has held many
 * words is taken to hold ids from then on. That also bounds the number of routes.
 */
export class PathShapes {
  private readonly root: Names = new Map();
  private count = 0;

  of(path: string): string {
    let names: Names | undefined = this.root;
    let shape = '';
    for (const segment of path.split('/', DEEPEST + 1).slice(1)) {
      const name: string = names && !isId(segment) && this.hasRoomFor(names, segment) ? segment : ':id';
      if (names && !names.has(name) && this.count++ < MOST_NAMES) names.set(name, new Map());
      names = names?.get(name);
      shape += `/${name}`;
    }
    return shape;
  }

  private hasRoomFor(names: Names, name: string): boolean {
    return names.has(name) || (names.size < MOST_NAMES_PER_PLACE && this.count < MOST_NAMES);
  }
}

function isId(segment: string): boolean {
  return ID.test(segment) || RANDOM_LETTERS.test(segment);
}
