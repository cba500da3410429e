/** Why a call went as it did, from the evidence in its timeline. */
export interface Explanation {
  summary: string;
  evidence: string[];
  nextStep: string;
  /** The index of the timeline event that shows it. */
  eventIndex: number | null;
}

export interface LineTestResult {
  verdict: 'good' | 'fair' | 'poor';
  summary: string;
}
