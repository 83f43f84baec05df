//! The window, its surface, and the frame loop.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use wgpu::CurrentSurfaceTexture as Acquired;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use crate::game::Scene;
use crate::render::{Gpu, Painter, Renderer, instance};
use crate::stage::Stage;
use crate::ui::Panels;

const NO_DISPLAY: &str = "cannot open a window. It needs an X11 or Wayland display, and on Debian libxkbcommon-x11-0; with no display, use --screenshot, or xvfb-run from the package xvfb";

struct App {
    scene: Option<Scene>,
    panels: Panels,
    running: Option<Running>,
    failure: Option<anyhow::Error>,
}

struct Running {
    window: Arc<Window>,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    must_configure: bool,
    stage: Stage,
    input: egui_winit::State,
    painter: Painter,
    last_frame: Instant,
}

pub(crate) fn run(scene: Scene, panels: Panels) -> Result<()> {
    // winit panics if a library that it loads is missing.
    let events = std::panic::catch_unwind(EventLoop::new)
        .ok()
        .and_then(Result::ok)
        .ok_or(anyhow!(NO_DISPLAY))?;
    let mut app = App { scene: Some(scene), panels, running: None, failure: None };
    let ended = events.run_app(&mut app);
    // The display has gone, so nobody can be asked.
    if let Some(Running { stage: Stage { scene: Scene::World(sandbox), .. }, .. }) =
        &mut app.running
        && sandbox.world.has_unsaved_edits()
        && !app.panels.may_quit
    {
        let name = format!("recovered-{}.db", std::process::id());
        sandbox.world.save_as(&name)?;
        eprintln!("warning: the window was lost; the world is saved as {name}");
    }
    app.failure.map_or(Ok(ended?), Err)
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.scene.take().map(|scene| Running::new(events, scene)) {
            Some(Ok(running)) => self.running = Some(running),
            Some(Err(error)) => {
                self.failure = Some(error);
                events.exit();
            }
            None => {}
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(running) = &mut self.running else { return };
        let _ = running.input.on_window_event(&running.window, &event);
        match event {
            WindowEvent::CloseRequested => self.panels.close(&mut running.stage),
            WindowEvent::Destroyed => events.exit(),
            WindowEvent::RedrawRequested => {
                let result = running.frame(&mut self.panels);
                self.panels.report(result);
                running.window.request_redraw();
            }
            _ => {}
        }
        if self.panels.may_quit {
            events.exit();
        }
    }
}

impl Running {
    fn new(events: &ActiveEventLoop, scene: Scene) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("Marchland")
            .with_inner_size(winit::dpi::LogicalSize::new(1280, 800));
        let (window, instance) =
            (Arc::new(events.create_window(attributes).context(NO_DISPLAY)?), instance());
        let surface = instance.create_surface(Arc::clone(&window));
        // With no driver there is no surface either, and the adapter's error says what to install.
        let (gpu, surface) = (Gpu::new(&instance, surface.as_ref().ok())?, surface?);
        let mut config = surface
            .get_default_config(&gpu.adapter, 1, 1)
            .context("the adapter cannot draw to this window")?;
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        config.format = surface
            .get_capabilities(&gpu.adapter)
            .formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let (painter, samples) =
            (Painter::new(&gpu, config.format), if gpu.is_software() { 1 } else { 4 });
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        Ok(Self {
            input: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &window,
                Some(window.scale_factor() as f32),
                None,
                None,
            ),
            stage: Stage::new(scene, Renderer::new(gpu, config.format, samples))?,
            window,
            instance,
            surface,
            config,
            must_configure: true,
            painter,
            last_frame: Instant::now(),
        })
    }

    fn frame(&mut self, panels: &mut Panels) -> Result<()> {
        let seconds =
            std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f64();
        let context = self.input.egui_ctx().clone();
        let mut output = context.run_ui(self.input.take_egui_input(&self.window), |ui| {
            panels.run(ui.ctx(), &mut self.stage, seconds)
        });
        self.painter.update(&self.stage.renderer.gpu, &mut output.textures_delta);
        self.input.handle_platform_output(&self.window, output.platform_output);
        panels.report(self.stage.step(seconds.min(0.25), false));

        let Some(target) = self.acquire()? else {
            std::thread::sleep(Duration::from_millis(20));
            return Ok(());
        };
        let drawn = self.stage.draw(&target.texture);
        let gpu = &self.stage.renderer.gpu;
        self.painter.draw(
            gpu,
            &target.texture,
            context.tessellate(output.shapes, output.pixels_per_point),
            output.pixels_per_point,
        );
        gpu.queue.present(target);
        drawn
    }

    /// The texture to draw to, unless the window is minimised or its surface must first be mended.
    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let (device, size) = (&self.stage.renderer.gpu.device, self.window.inner_size());
        let [width, height] = [size.width, size.height]
            .map(|side| side.min(device.limits().max_texture_dimension_2d));
        if width == 0 || height == 0 || self.window.is_minimized() == Some(true) {
            return Ok(None);
        }
        if std::mem::take(&mut self.must_configure)
            || [width, height] != [self.config.width, self.config.height]
        {
            (self.config.width, self.config.height) = (width, height);
            self.surface.configure(device, &self.config);
        }
        let acquired = self.surface.get_current_texture();
        self.must_configure =
            !matches!(acquired, Acquired::Success(_) | Acquired::Timeout | Acquired::Occluded);
        match acquired {
            Acquired::Success(target) | Acquired::Suboptimal(target) => return Ok(Some(target)),
            Acquired::Lost => {
                self.surface = self.instance.create_surface(Arc::clone(&self.window))?
            }
            _ => {}
        }
        Ok(None)
    }
}
