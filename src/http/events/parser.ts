/** An event with more characters than this is passed over. */
export const LONGEST_EVENT = 2 ** 21;

const LINE_END = /\r\n?|\n/;

/**
 * Reads the data of server-sent events, by the rules of the HTML standard. The usual library, eventsource-parser, stops for
 * good at an event that is too large, where this has to go on to the usage at the stream's end.
 */
export class EventParser {
  /** It drops a byte order mark, and keeps a character that is split between chunks. */
  private readonly decoder = new TextDecoder();
  private line = '';
  private isLineEmpty = true;
  /** Of the event so far. Each of its lines ends in a line feed. */
  private data = '';
  private isTooLong = false;
  private isAfterReturn = false;

  /** Gives the data of each event that the chunk completes, and `undefined` for one that was too long. */
  feed(chunk: Uint8Array | string): (string | undefined)[] {
    const decoded = typeof chunk === 'string' ? chunk : this.decoder.decode(chunk, { stream: true });
    const text = this.isAfterReturn && decoded[0] === '\n' ? decoded.slice(1) : decoded;
    if (decoded) this.isAfterReturn = decoded.endsWith('\r');
    const events: (string | undefined)[] = [];
    text.split(LINE_END).forEach((part, index) => {
      if (index > 0) this.endLine(events);
      this.append(part);
    });
    return events;
  }

  private append(text: string): void {
    this.isLineEmpty &&= text === '';
    this.isTooLong ||= this.data.length + this.line.length + text.length > LONGEST_EVENT;
    if (this.isTooLong) this.data = this.line = '';
    else this.line += text;
  }

  private endLine(events: (string | undefined)[]): void {
    const { line, data, isTooLong } = this;
    if (this.isLineEmpty) {
      if (isTooLong || data) events.push(isTooLong ? undefined : data.slice(0, -1));
      [this.data, this.isTooLong] = ['', false];
    } else if (line === 'data' || line.startsWith('data:')) {
      this.data += `${line.slice(line[5] === ' ' ? 6 : 5)}\n`;
    }
    [this.line, this.isLineEmpty] = ['', true];
  }
}
