using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Tests.Execution.Sessions.Model;
using Reactive.MySql.Tests.Reliability;

namespace Reactive.MySql.Tests.Execution.Sessions;

/// <summary>Drives <see cref="SessionRules"/> through random orders of events, with a model in place of the connection and the server.</summary>
[TestClass, TestCategory("Unit")]
public sealed class SessionRulesTests
{
    [TestMethod]
    public void No_write_is_lost_or_sent_twice_and_no_session_stays_stuck()
    {
        int promised = 0;
        int stories = FaultPlan.IsLong ? 200_000 : 4_000;
        for (int story = 0; story < stories; story++)
        {
            var random = new Random((FaultPlan.Seed * 1_000_003) + story);
            var session = new ModelSession(random);
            try
            {
                promised += new Story(session, random).Play();
            }
            catch (Exception error)
            {
                Assert.Fail($"Story {story} of seed {FaultPlan.Seed}: {error}\n{string.Join('\n', session.Log)}");
            }
        }

        promised.Should().BeGreaterThan(2 * stories, "the stories must store writes besides their last");
    }

    private sealed class Story(ModelSession session, Random random)
    {
        private readonly ModelCaller _caller = new(session, random);
        private readonly List<IEnumerator<Request>> _activities = [];

        /// <returns>How many writes were reported as stored.</returns>
        public int Play()
        {
            for (int events = random.Next(10, 150); events > 0; events--)
                Happen();
            Settle();
            Recover();

            (List<int> stored, List<int> undone) = _caller.Promises();
            Assert.IsEmpty(stored.Except(session.Table.Stored).ToList(), $"Lost: {string.Join(' ', stored.Except(session.Table.Stored))}");
            Assert.IsEmpty(undone.Intersect(session.Table.Stored).ToList(), $"Kept: {string.Join(' ', undone.Intersect(session.Table.Stored))}");
            CollectionAssert.AreEqual(session.Table.Received.Distinct().Order().ToList(), session.Table.Received, "Sent twice, or out of order.");
            return stored.Count;
        }

        private void Happen()
        {
            int chance = random.Next(100);
            if (chance < 20)
                Start(NewActivity());
            else if (chance < 55)
                Resume();
            else if (chance < 96)
                session.Step();
            else if (chance < 98)
                session.Cut();
            else
                session.Rules.ReconnectUnasked();

            // After a call has finished, the session advances on another thread, so any event may come first.
            if (random.Next(3) > 0)
                session.Advance();
        }

        private IEnumerable<Request> NewActivity() => random.Next(24) switch
        {
            < 6 => _caller.Write(),
            < 10 => _caller.Transaction(),
            < 14 => _caller.Batch(),
            < 16 => _caller.BulkLoad(),
            16 => _caller.Sql("BEGIN"),
            17 or 18 => _caller.Sql("COMMIT"),
            19 => _caller.Sql("ROLLBACK"),
            20 => _caller.SetVariable(),
            21 => _caller.CancelledWrite(),
            22 => _caller.Reset(),
            _ => _caller.ChangeUser(),
        };

        private void Start(IEnumerable<Request> activity)
        {
            IEnumerator<Request> steps = activity.GetEnumerator();
            if (steps.MoveNext())
                _activities.Add(steps);
        }

        private bool Resume()
        {
            List<IEnumerator<Request>> ready = _activities.FindAll(steps => steps.Current is null || session.Outcomes.ContainsKey(steps.Current));
            if (ready.Count == 0)
                return false;
            IEnumerator<Request> chosen = ready[random.Next(ready.Count)];
            if (!chosen.MoveNext())
                _activities.Remove(chosen);
            return true;
        }

        private void Settle()
        {
            session.HasFaults = false;
            int steps = 0;
            do
            {
                session.Advance();
                Assert.IsLessThan(10_000, ++steps, "The session goes round in circles.");
            }
            while (session.Step() || Resume());
            Assert.IsEmpty(_activities, "A call was never answered.");
        }

        // What the errors tell a caller to do is enough to make the session work again.
        private void Recover()
        {
            session.Log.Add("recovery");
            Await(session.SawRefusedStep ? _caller.Reset() : _caller.Sql("ROLLBACK"));
            Request write = Await(_caller.Write());
            if (session.Outcomes[write] is MySqlSessionStateLostException)
                write = Await(_caller.Write());

            Assert.IsNull(session.Outcomes[write], $"The session is stuck: {session.Outcomes[write]?.Message}");
            Assert.Contains(session.Table.Writes[write], session.Table.Stored);
        }

        private Request Await(IEnumerable<Request> one)
        {
            Request call = one.Single();
            Start([call]);
            Settle();
            return call;
        }
    }
}
