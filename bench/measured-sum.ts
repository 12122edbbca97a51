/**
 * Jamin, Shenker and Danzig (1997), with their utilisation target of 0.9 and a window of ten samples. The estimate is
 * the window's highest sample; an admission raises it by the flow's rate and starts the window again.
 */
export function measuredSum(capacity) {
  let [estimate, highest, samples] = [0, 0, 0];
  return {
    sample(rate) {
      highest = Math.max(highest, rate);
      estimate = Math.max(estimate, highest);
      if (++samples === 10) [estimate, highest, samples] = [highest, 0, 0];
    },
    admit(rate) {
      if (estimate + rate > 0.9 * capacity) return false;
      [estimate, highest, samples] = [estimate + rate, 0, 0];
      return true;
    },
  };
}
