import type { Receipt } from '../../daemon/api.js';
import { resultFor } from '../../daemon/output.js';
import type { Output } from '../../daemon/ports/sink.js';

interface Request {
  first: number;
  end: number;
  receipt: Receipt;
  resolve(receipt: Receipt): void;
  reject(error: Error): void;
}

/** Deals the daemon's output out to the requests that are waiting for it. */
export class Receipts {
  /** In the order of their offsets. */
  private waiting: Request[] = [];

  expect(first: number, count: number): Promise<Receipt> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ first, end: first + count, receipt: { results: [], rejected: [] }, resolve, reject });
    });
  }

  deliver({ results, origins, deadLetters, next }: Output): void {
    let index = 0;
    const dealResultsBefore = (offset: number) => {
      for (; index < results.length && origins[index] < offset; index++) {
        this.requestAt(origins[index])?.receipt.results.push(results[index]);
      }
    };
    for (const letter of deadLetters) {
      const { code, reason, message } = letter;
      dealResultsBefore(message.offset);
      const request = this.requestAt(message.offset);
      request?.receipt.results.push(resultFor(letter));
      request?.receipt.rejected.push({ index: message.offset - request.first, code, reason });
    }
    dealResultsBefore(Infinity);
    for (const request of this.waiting) if (request.end <= next) request.resolve(request.receipt);
    this.waiting = this.waiting.filter(({ end }) => end > next);
  }

  abandon(error: Error): void {
    for (const request of this.waiting.splice(0)) request.reject(error);
  }

  private requestAt(offset: number): Request | undefined {
    return this.waiting.find(({ first, end }) => first <= offset && offset < end);
  }
}
