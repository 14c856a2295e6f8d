! Built with -ffpe-trap=invalid,zero,overflow. Awkward but valid input must not trap, on the caller's
! thread or a worker's, and must leave the host's traps, rounding and flags as they were. Arrays
! of the wrong shape must be refused.
program traps
  use, intrinsic :: ieee_arithmetic
  use nilas
  implicit none
  integer, parameter :: dp = c_double
  real(dp), parameter :: day_s = 86400, disc(2, 1) = reshape([1e8_dp, 1.0_dp], [2, 1])
  real(dp) :: nan
  type(nilas_error) :: error
  type(ieee_round_type) :: rounding
  logical :: halting(3), raised(3)

  nan = transfer(-1_c_int64_t, nan)
  call ieee_get_halting_mode(ieee_usual, halting)
  call expect(all(halting), 'the test is built with traps')
  call ieee_set_rounding_mode(ieee_up)

  call run_engine(NILAS_FORECAST_STOCHASTIC, NILAS_FILTER_LETKF)
  call run_engine(NILAS_FORECAST_QG, NILAS_FILTER_TWO_SCALE)
  call analyse_without_spread()
  call drift_at_rest()
  call refuse_transposed_arrays()

  call ieee_get_halting_mode(ieee_usual, halting)
  call ieee_get_flag(ieee_usual, raised)
  call ieee_get_rounding_mode(rounding)
  call expect(all(halting) .and. .not. any(raised) .and. rounding == ieee_up, 'the mode is kept')
  print '(a)', 'no trap'

contains

  subroutine expect(holds, claim)
    logical, intent(in) :: holds
    character(*), intent(in) :: claim
    if (holds) return
    print '(2a)', 'failed: ', claim
    error stop 1
  end subroutine

  subroutine run_engine(forecast, filter)
    integer(c_int32_t), intent(in) :: forecast, filter
    type(nilas_engine_config) :: config
    type(nilas_sighting) :: sightings(3)
    type(nilas_outcome), allocatable :: outcomes(:)
    integer(c_int8_t), allocatable :: checkpoint(:)
    real(dp), allocatable :: fields(:, :, :)
    real(dp), target :: times(1), calm(1)
    type(c_ptr) :: engine
    integer :: points, day, i
    times = 0
    calm = 0
    engine = c_null_ptr
    call nilas_defaults(100e3_dp, config)
    call nilas_check(nilas_engine_config_set_method(config, forecast, filter, error), error)
    config%members = 35
    config%threads = 2
    call nilas_create(config, engine, model='not a model', error=error)
    call expect(error%status == NILAS_BAD_FORMAT, 'a bad model text is refused')
    call nilas_create(config, engine, points)
    do i = 1, 3
      call nilas_add_floe(engine, NILAS_SHAPE_ELLIPSE, disc, 1.0_dp, sightings(i)%floe)
    end do
    sightings%rotation_kind = NILAS_ROTATION_ANGLE
    do day = 0, 20
      sightings(1)%position = 20e3_dp
      sightings(2)%position = merge(nan, 60e3_dp, mod(day, 3) == 2)
      sightings(2)%rotation = nan
      sightings(3)%position = nan
      call nilas_advance(engine, day*day_s, nilas_view(times, calm, calm))
      call nilas_assimilate(engine, sightings, outcomes)
    end do
    call expect(outcomes(1)%position == NILAS_FATE_USED, 'a position is used')
    call expect(outcomes(2)%position == NILAS_FATE_ABSENT, 'NaN is a missing position')
    call nilas_advance(engine, nan, error=error)
    call expect(nilas_message(error) == 'time_s is NaN: must be finite', 'NaN is no time')
    call nilas_save(engine, checkpoint)
    call nilas_restore(engine, checkpoint, error)
    call expect(error%status == NILAS_OK, 'success clears the error')
    allocate (fields(points, points, 4))
    call nilas_currents(engine, fields(:, :, 1), fields(:, :, 2), fields(:, :, 3), fields(:, :, 4))
    call expect(all(abs(fields) < 2), 'the currents are sound')
    call nilas_check(nilas_engine_destroy(engine, error), error)
  end subroutine

  subroutine analyse_without_spread()
    type(nilas_letkf_config) :: config
    type(nilas_letkf_report) :: report
    real(dp) :: state(200, 1, 5), positions(2, 200), predicted(2, 5)
    logical :: is_sea(200)
    type(c_ptr) :: letkf
    letkf = c_null_ptr
    call nilas_defaults(config)
    config%members = 5
    config%max_observations = 2
    config%relaxation = 0.5_dp
    config%outlier_sigmas = 4
    config%threads = 2
    call nilas_create(config, letkf, error)
    call expect(error%status == NILAS_OUT_OF_RANGE, 'the localisation must be set')
    config%taper%length_m = 1
    call nilas_create(config, letkf)
    state = 3
    state(1, :, :) = nan
    is_sea = .true.
    is_sea(1) = .false.
    positions = 0
    predicted = 3
    call nilas_analyse(letkf, [4.0_dp, nan], [1.0_dp, nan], positions(:, :2), predicted, positions, &
      state, is_sea, report)
    call expect(report%used == 1 .and. report%missing == 1, 'NaN is a missing value')
    call expect(all(abs(state(2:, :, :) - 3) < 1e-12_dp), 'no spread means no update')
    call nilas_check(nilas_letkf_destroy(letkf, error), error)
  end subroutine

  subroutine drift_at_rest()
    type(nilas_floe) :: floe
    type(nilas_motion) :: members(3)
    type(nilas_drift_config) :: config
    real(dp), target :: times(1), still(1)
    times = 0
    still = 0
    call nilas_defaults(config)
    call nilas_make_floe(NILAS_SHAPE_ELLIPSE, disc, 1.0_dp, floe)
    call nilas_drift(floe, nilas_geometry(), nilas_view(times, still, still), &
      nilas_view(times, still, still), 0.0_dp, day_s, members, config)
    call expect(all(abs(members(3)%position) < 1e-9_dp), 'a floe at rest stays there')
  end subroutine

  subroutine expect_refusal(message)
    character(*), intent(in) :: message
    call expect(error%status == NILAS_WRONG_LENGTH, message)
    call expect(index(nilas_message(error), message) == 1, message)
  end subroutine

  subroutine refuse_transposed_arrays()
    type(nilas_letkf_config) :: config
    type(nilas_floe) :: floe
    type(nilas_field) :: field
    type(c_ptr) :: letkf
    real(dp) :: ones(3), sites(2, 3), predicted(3, 5), line(3, 1, 5), grid(3, 4, 1, 5), places(2, 3, 4)
    real(dp), target :: x(2), y(3), time(1), u(3, 2, 1, 1)
    logical :: mask(4, 3)
    letkf = c_null_ptr
    ones = 1
    sites = 0
    predicted = 0
    line = 0
    grid = 0
    places = 0
    mask = .true.
    call nilas_defaults(config)
    config%members = 5
    config%max_observations = 3
    config%taper%length_m = 1
    call nilas_create(config, letkf)
    call nilas_analyse(letkf, ones, ones, sites, transpose(predicted), sites, line, error=error)
    call expect_refusal('predicted has shape (5, 3): must have shape (3, 5)')
    call nilas_analyse(letkf, ones, ones, transpose(sites), predicted, sites, line, error=error)
    call expect_refusal('sites has shape (3, 2)')
    call nilas_analyse(letkf, ones, ones, sites, predicted, transpose(sites), line, error=error)
    call expect_refusal('positions has shape (3, 2)')
    call nilas_analyse(letkf, ones, ones, sites, predicted, reshape(places, [3, 4, 2]), grid, error=error)
    call expect_refusal('positions has shape (3, 4, 2)')
    call nilas_analyse(letkf, ones, ones, sites, predicted, places, grid, mask, error=error)
    call expect_refusal('mask has shape (4, 3)')
    call nilas_check(nilas_letkf_destroy(letkf, error), error)
    call nilas_make_floe(NILAS_SHAPE_POLYGON, transpose(sites), 1.0_dp, floe, error)
    call expect_refusal('extent has shape (3, 2)')
    x = [0, 1]
    y = [0, 1, 2]
    time = 0
    u = 0
    field = nilas_view(x, y, time, u, u, error)
    call expect_refusal('u has shape (3, 2, 1, 1): must have shape (2, 3, 1, 1)')
    call expect(field%struct_size == 0, 'a failed view is empty')
  end subroutine

end program
