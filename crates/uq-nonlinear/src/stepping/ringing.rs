//! Decides how long a frame is followed after its record.

/// The frame is at rest once its speed stays below this share of its greatest.
const QUIET: f64 = 0.01;

/// One that is hardly damped is left after so many periods. Its peaks have been reached by then.
const MAX_PERIODS: usize = 50;

/// The most steps after a record, unless the record itself has more.
const MAX_STEPS: usize = 20_000;

pub(super) struct Ringing {
    /// The steps in a period of the first mode.
    period: usize,
    /// The record's last point, and the last that may follow it.
    end: usize,
    limit: usize,
    last_loud: usize,
    greatest: f64,
    previous: [f64; 2],
}

impl Ringing {
    pub fn new(steps_in_period: f64, points: usize) -> Self {
        let most = MAX_STEPS.max(points);
        let period = (steps_in_period.ceil() as usize).clamp(2, most);
        let end = points - 1;
        Self { period, end, limit: end + most, last_loud: end, greatest: 0.0, previous: [0.0; 2] }
    }

    /// Takes the kinetic energy at each point in turn.
    pub fn is_over(&mut self, point: usize, kinetic: f64) -> bool {
        self.greatest = self.greatest.max(kinetic);
        if kinetic > QUIET * QUIET * self.greatest {
            self.last_loud = self.last_loud.max(point);
        }
        // To stop at speed would give the floors' oscillators a kick.
        let [earlier, last] = self.previous;
        let has_just_turned = last <= earlier && last <= kinetic;
        self.previous = [last, kinetic];
        let is_overdue = point >= self.end + MAX_PERIODS * self.period;
        point >= self.last_loud + self.period || (is_overdue && has_just_turned) || point >= self.limit
    }
}
