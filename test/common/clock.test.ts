import { expect, test } from 'vitest';
import { every, sleep, withDeadline } from '../../main/common/clock.ts';
import { SimulatedClock } from '../support/simulated-clock.ts';

test('an aborted sleep rejects with the reason and leaves no timer', async () => {
  const clock = new SimulatedClock();
  const controller = new AbortController();
  const sleeping = sleep(clock, 1000, controller.signal);
  controller.abort(new Error('stop'));
  await expect(sleeping).rejects.toThrow('stop');
  expect(clock.pendingTimers).toBe(0);
});

test('a deadline ends a wait that never would', async () => {
  const clock = new SimulatedClock();
  const waiting = withDeadline(clock, 500, new Promise(() => {}), () => new Error('late'));
  await expect(clock.run(waiting)).rejects.toThrow('late');
  expect(clock.now()).toBe(500);
});

test('a repeating timer can cancel itself', () => {
  const clock = new SimulatedClock();
  const ticks: number[] = [];
  const timer = every(clock, 100, () => ticks.push(clock.now()) === 2 && timer.cancel());
  clock.advanceSync(1000);
  expect(ticks).toEqual([100, 200]);
});
