/** What a run gives, in a form that two runs can be compared by. */
export async function outcomeOf(run) {
  try {
    const { value, issues } = await run();
    const spelled = ({ path = [], message }) => `${path.map((step) => step.key ?? step).join(".")}: ${message}`;
    return issues === undefined ? { value } : { issues: issues.map(spelled) };
  } catch (error) {
    return { thrown: error.message };
  }
}
