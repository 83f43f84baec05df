//! Taking a batch through its two submissions: one that counts, and one that emits.

use std::sync::Arc;
use std::time::Instant;

use super::buffer::Mappings;
use super::context::{Context, Stage, guarded};
use super::page::Page;
use super::plan::{Input, Piece};
use super::timer::{Pass, Timer};
use super::{GpuError, GpuStats};

#[derive(Debug)]
pub(super) struct Run {
    pub(super) context: Arc<Context>,
    resident: bool,
    pages: Vec<Page>,
    /// How many of the pages this batch uses.
    used: usize,
    timer: Option<Timer>,
    awaited: Option<Awaited>,
    pub(super) stats: GpuStats,
}

/// A submission under way.
#[derive(Debug)]
struct Awaited {
    pass: Pass,
    submission: wgpu::SubmissionIndex,
    mappings: Arc<Mappings>,
}

impl Run {
    pub(super) fn new(context: Arc<Context>, resident: bool) -> Self {
        Self {
            context,
            resident,
            pages: Vec::new(),
            used: 0,
            timer: None,
            awaited: None,
            stats: GpuStats::default(),
        }
    }

    pub(super) fn pages(&self) -> &[Page] {
        &self.pages[..self.used]
    }

    /// Lets go of everything. Buffers that failed, or are half way to being mapped, cannot be reused.
    pub(super) fn reset(&mut self) {
        (self.pages, self.used, self.timer, self.awaited) = (Vec::new(), 0, None, None);
    }

    /// Forgets the last batch, finished or not.
    pub(super) fn clear(&mut self) {
        if self.awaited.is_some() {
            self.reset();
        }
        (self.used, self.stats) = (0, GpuStats::default());
    }

    fn step(
        &mut self,
        job: impl FnOnce(&mut Self, &Context) -> Result<(), GpuError>,
    ) -> Result<(), GpuError> {
        let context = Arc::clone(&self.context);
        let result = guarded(&context.device, || job(self, &context)).inspect_err(|_| self.reset());
        self.stats.bytes_held = self.pages.iter().map(Page::bytes_held).sum();
        result
    }

    /// Uploads `pages` and starts counting their output.
    pub(super) fn start<'a>(
        &mut self,
        inputs: &[Input<'_>],
        pages: impl Iterator<Item = &'a [Piece]>,
    ) -> Result<(), GpuError> {
        self.step(|run, context| {
            let start = Instant::now();
            run.used = 0;
            for pieces in pages {
                if run.used == run.pages.len() {
                    run.pages.push(Page::new(context, run.resident, &mut run.stats));
                }
                run.pages[run.used].stage(context, inputs, pieces, &mut run.stats)?;
                run.used += 1;
            }
            run.stats.upload += start.elapsed();
            if run.used == 0 {
                return Ok(());
            }
            if context.timestamps && !run.resident && run.timer.is_none() {
                run.timer = Some(Timer::new(context, &mut run.stats));
            }

            let mut encoder = context.device.create_command_encoder(&Default::default());
            run.timer.iter().for_each(|timer| timer.mark(Pass::Start, &mut encoder));
            run.pages().iter().for_each(|page| page.copy_input(&mut encoder));
            run.compute(
                Pass::Count,
                &[Stage::Classify, Stage::Count, Stage::Scan, Stage::Place],
                &mut encoder,
            );
            run.pages().iter().for_each(|page| page.copy_spans(&mut encoder));
            let mappings = run.submit(Pass::Count, encoder)?;
            run.pages().iter().for_each(|page| page.map_spans(&mappings));
            Ok(())
        })
    }

    fn emit(&mut self, context: &Context) -> Result<(), GpuError> {
        for page in &mut self.pages[..self.used] {
            page.size_output(context, &mut self.stats)?;
        }
        if self.pages().iter().all(|page| page.output_bytes() == [0; 2]) {
            return Ok(());
        }
        let mut encoder = context.device.create_command_encoder(&Default::default());
        self.compute(Pass::Emit, &[Stage::Vertices, Stage::Triangles, Stage::Flat], &mut encoder);
        if self.resident {
            // The queue runs in order, so whatever is drawn next sees the result.
            return context.queue.submit([encoder.finish()]).map(drop).ok_or(GpuError::DeviceLost);
        }
        self.pages().iter().for_each(|page| page.copy_output(&mut encoder));
        self.timer.iter().for_each(|timer| timer.mark(Pass::End, &mut encoder));
        let mappings = self.submit(Pass::Emit, encoder)?;
        self.pages().iter().for_each(|page| page.map_output(&mappings));
        self.timer.iter().for_each(|timer| timer.map(&mappings));
        Ok(())
    }

    /// Stage by stage, so that the dispatches of different pages can overlap.
    fn compute(&self, pass: Pass, stages: &[Stage], encoder: &mut wgpu::CommandEncoder) {
        let timestamp_writes = self.timer.as_ref().map(|timer| timer.writes(pass));
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("mc-mesh"),
            timestamp_writes,
        });
        for &stage in stages {
            pass.set_pipeline(self.context.pipeline(stage));
            self.pages().iter().for_each(|page| page.dispatch(&self.context, stage, &mut pass));
        }
    }

    fn submit(
        &mut self,
        pass: Pass,
        encoder: wgpu::CommandEncoder,
    ) -> Result<Arc<Mappings>, GpuError> {
        let submission =
            self.context.queue.submit([encoder.finish()]).ok_or(GpuError::DeviceLost)?;
        let mappings = Arc::default();
        self.awaited = Some(Awaited { pass, submission, mappings: Arc::clone(&mappings) });
        self.stats.waits += 1;
        Ok(mappings)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.awaited.is_some()
    }

    /// Goes as far as it can, waiting only if `block`. The output is ready once it is not busy.
    pub(super) fn advance(&mut self, block: bool) -> Result<(), GpuError> {
        while let Some(awaited) = &self.awaited {
            let polled = self.context.poll(block.then(|| awaited.submission.clone()));
            let (pass, ready) = (awaited.pass, polled.and_then(|()| awaited.mappings.are_ready()));
            match ready.inspect_err(|_| self.reset())? {
                true => self.awaited = None,
                // Another thread that polls this device has taken the callbacks, and is running them.
                false if block => {
                    std::thread::yield_now();
                    continue;
                }
                false => break,
            }
            self.step(|run, context| match (pass, &run.timer) {
                (Pass::Count, _) => run.emit(context),
                (_, Some(timer)) => timer.add_to(context, &mut run.stats),
                (_, None) => Ok(()),
            })?;
        }
        Ok(())
    }
}
