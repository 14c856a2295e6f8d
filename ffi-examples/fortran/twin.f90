! Drifts floes in a QG ocean, shows them to the engine daily, and scores the currents it finds.
!
!     gfortran $(pkg-config --variable=fortran_source nilas) twin.f90 $(pkg-config --libs nilas)
program twin
  use nilas
  implicit none
  integer, parameter :: dp = c_double, points = 48, floes = 36, days = 15, steps_a_day = 48
  real(dp), parameter :: box_m = 200e3_dp, day_s = 86400
  real(dp), parameter :: outline_m(2, 5) = 1e3_dp*reshape([-7, -5, 6, -6, 8, 3, 0, 2, -5, 7], [2, 5])

  ! The truth, with its fields at the start and the end of a day.
  type(c_ptr) :: qg = c_null_ptr
  type(nilas_floe) :: floe
  type(nilas_motion) :: motions(floes)
  real(dp), target :: axis(points), times(2) = 0, wind_u(2) = 0, wind_v(2) = 0
  real(dp), target :: u(points, points, 2, 1) = 0, v(points, points, 2, 1) = 0

  type(c_ptr) :: engine = c_null_ptr
  type(nilas_engine_config) :: config
  type(nilas_sighting) :: sightings(floes)
  type(nilas_innovations) :: innovations
  type(nilas_error) :: error
  real(dp) :: mean(points, points, 2), spread(points, points, 2), truth(points, points, 2)
  real(dp) :: correlation
  integer :: day, i

  call start_truth()
  call nilas_defaults(box_m, config)
  config%members = 48
  config%max_floes = floes
  config%cutoff = 13
  config%min_grid_points = points
  config%angle_error = 0.1_dp
  call nilas_create(config, engine)
  do i = 1, floes
    call nilas_add_floe(engine, NILAS_SHAPE_POLYGON, outline_m, 1.0_dp, sightings(i)%floe)
  end do
  do day = 1, days
    call observe()
    call nilas_advance(engine, day*day_s, wind=nilas_view(times, wind_u, wind_v))
    call nilas_assimilate(engine, sightings, innovations=innovations)
  end do
  call nilas_currents(engine, mean(:, :, 1), mean(:, :, 2), spread(:, :, 1), spread(:, :, 2))
  call nilas_check(nilas_engine_destroy(engine, error), error)
  call nilas_check(nilas_qg_destroy(qg, error), error)

  truth(:, :, 1) = u(:, :, 2, 1)
  truth(:, :, 2) = v(:, :, 2, 1)
  correlation = sum(truth*mean)/sqrt(sum(truth**2)*sum(mean**2))
  print '(a, f16.12)', 'correlation', correlation
  print '(a, f16.12)', 'error_m_s', sqrt(sum((mean - truth)**2)/size(mean))
  print '(a, f16.12)', 'spread_m_s', sqrt(sum(spread**2)/size(spread))
  print '(a, f16.12)', 'chi_square', innovations%chi_square
  if (correlation <= 0.6_dp) error stop 'poor skill'

contains

  !> Park and Miller's generator, in (-1, 1).
  real(dp) function uniform()
    integer(c_int64_t), save :: state = 1
    state = mod(state*48271, 2147483647_c_int64_t)
    uniform = 2*real(state, dp)/2147483647 - 1
  end function

  subroutine run_ocean(duration_days)
    integer, intent(in) :: duration_days
    integer(c_int64_t), parameter :: nodes = points*points
    integer :: step
    do step = 1, duration_days*steps_a_day
      call nilas_check(nilas_qg_step(qg, error), error)
    end do
    call nilas_check(nilas_qg_get_velocity(qg, 0_c_int64_t, NILAS_LAYER_UPPER, &
      u(:, :, 2, 1), nodes, v(:, :, 2, 1), nodes, error), error)
  end subroutine

  subroutine start_truth()
    type(nilas_qg_config) :: settings
    integer :: n
    call nilas_defaults(settings)
    settings%nx = points
    settings%ny = points
    settings%step = day_s/steps_a_day
    call nilas_create(settings, qg)
    call nilas_check(nilas_qg_set_noise(qg, 0_c_int64_t, 1_c_int64_t, 5e-5_dp, error), error)
    call run_ocean(20)
    call nilas_make_floe(NILAS_SHAPE_POLYGON, outline_m, 1.0_dp, floe)
    axis = [(n*(box_m/points), n=0, points - 1)]
    do n = 1, floes
      motions(n)%position(1) = (1 + uniform())*box_m/2
      motions(n)%position(2) = (1 + uniform())*box_m/2
    end do
  end subroutine

  !> Runs the truth to the end of the day, and looks at every floe.
  subroutine observe()
    type(nilas_geometry), parameter :: box = nilas_geometry(period_m=box_m)
    integer :: n
    times = [day - 1, day]*day_s
    u(:, :, 1, 1) = u(:, :, 2, 1)
    v(:, :, 1, 1) = v(:, :, 2, 1)
    wind_u = [wind_u(2), 6*uniform()]
    wind_v = [wind_v(2), 6*uniform()]
    call run_ocean(1)
    do n = 1, floes
      call nilas_drift(floe, box, nilas_view(axis, axis, times, u, v), &
        nilas_view(times, wind_u, wind_v), times(1), times(2), motions(n:n))
      sightings(n)%position(1) = motions(n)%position(1) + 500*uniform()
      sightings(n)%position(2) = motions(n)%position(2) + 500*uniform()
      sightings(n)%rotation_kind = NILAS_ROTATION_ANGLE
      sightings(n)%rotation = motions(n)%angle + 0.15_dp*uniform()
    end do
  end subroutine

end program
