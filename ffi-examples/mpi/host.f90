! A host's own ensemble of currents, split by rows over MPI ranks, learns from drifting floes.
!
! Each day a rank steps its rows, fetches a halo, drifts the floes that start in its rows, gathers
! every rank's predictions, and analyses its own columns. The analysis has the same bits on any
! number of ranks. On four or more, one rank has no column and the last has no floe.
!
!     mpifort $(pkg-config --variable=fortran_source nilas) host.f90 $(pkg-config --libs nilas)
!     mpirun -n 4 ./a.out analysis.bin
program host
  use mpi_f08
  use nilas
  implicit none
  integer, parameter :: dp = c_double, nx = 32, ny = 40, members = 32, days = 8, halo = 6
  integer, parameter :: floes_a_row = 4, last_floe_row = 28, floes = floes_a_row*last_floe_row
  real(dp), parameter :: pi = acos(-1.0_dp), degree = pi/180, day_s = 86400, error_m = 300
  real(dp), parameter :: radius_m = 6371e3_dp
  type(nilas_geometry), parameter :: globe = nilas_geometry(NILAS_GEOMETRY_SPHERE, radius_m=radius_m)

  ! Cells of about 9 km across the date line. Member 0 is the truth.
  real(dp), target :: longitudes(nx), latitudes(ny)
  real(dp), allocatable :: currents(:, :, :, :), places(:, :, :)
  logical, allocatable :: is_sea(:, :)
  integer, allocatable :: edges(:)
  integer :: rank, ranks, first, last, day, i, j

  type(c_ptr) :: letkf = c_null_ptr
  type(nilas_letkf_config) :: config
  type(nilas_error) :: error
  real(dp) :: sites(2, 2*floes), drifts(0:members, 2*floes), values(2*floes), errors(2*floes)

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  call share_rows()
  call start_ensemble()

  call nilas_defaults(config)
  config%members = members
  config%max_observations = size(values)
  config%geometry = globe
  config%taper%length_m = 35e3_dp
  call nilas_create(config, letkf)
  errors = error_m
  do day = 1, days
    ! The host's model: eddies that travel east by a cell a day, through the land too.
    currents = cshift(currents, -1, dim=1)
    call predict()
    values = [(drifts(0, i) + sqrt(3.0_dp)*error_m*noise(day, i, -1), i=1, size(values))]
    call nilas_analyse(letkf, values, errors, sites, transpose(drifts(1:, :)), places, &
      currents(:, :, :, 1:), mask=is_sea)
  end do
  call nilas_check(nilas_letkf_destroy(letkf, error), error)

  call report()
  call MPI_Finalize()

contains

  !> A repeatable number in (-1, 1) for each three integers, whichever rank asks.
  pure real(dp) function noise(a, b, c)
    integer, intent(in) :: a, b, c
    integer(c_int64_t) :: state
    integer :: round
    state = 7919_c_int64_t*a + 104729_c_int64_t*b + 1299709_c_int64_t*(c + 2)
    do round = 1, 4
      state = modulo(ieor(state, ishft(state, -13))*48271, 2147483647_c_int64_t)
    end do
    noise = 2*real(state, dp)/2147483647 - 1
  end function

  !> Rank r has the rows edges(r) + 1 to edges(r + 1).
  subroutine share_rows()
    allocate (edges(0:ranks))
    edges(:) = [(ny*i/ranks, i=0, ranks)]
    if (ranks >= 4) edges(1) = edges(2)
    first = edges(rank) + 1
    last = edges(rank + 1)
  end subroutine

  !> A member's current at the cell (i, j), m/s: waves of random phase.
  function eddies(member) result(current)
    integer, intent(in) :: member
    real(dp) :: current(2), phase
    integer :: kx, ky
    current = 0
    do kx = 1, 2
      do ky = -3, 3
        phase = 2*pi*(real(kx*i, dp)/nx + real(ky*j, dp)/ny) + pi*noise(member, kx, ky + 3)
        current = current + 0.02_dp*cos(phase)*[-ky, kx]/sqrt(real(kx**2 + ky**2, dp))
      end do
    end do
  end function

  subroutine start_ensemble()
    integer :: member
    longitudes = [((175 + 0.3125_dp*i)*degree, i=1, nx)]
    latitudes = [((73.4_dp + 0.08_dp*j)*degree, j=1, ny)]
    allocate (currents(nx, first:last, 2, 0:members))
    allocate (places(2, nx, first:last), is_sea(nx, first:last))
    do j = first, last
      do i = 1, nx
        places(:, i, j) = [longitudes(i), latitudes(j)]
        is_sea(i, j) = i > 6 .or. j <= 34
        do member = 0, members
          currents(i, j, :, member) = eddies(member)
        end do
      end do
    end do
  end subroutine

  !> The rows that rank `taker` needs and rank `giver` has.
  function wanted(taker, giver) result(rows)
    integer, intent(in) :: taker, giver
    integer :: rows(2)
    rows(1) = max(edges(taker) + 1 - halo, edges(giver) + 1)
    rows(2) = min(edges(taker + 1) + halo, edges(giver + 1))
  end function

  !> This rank's rows and their halo, as (x, y, time, member, component), with land marked.
  subroutine fetch_halo(wide)
    real(dp), allocatable, intent(out) :: wide(:, :, :, :, :)
    real(dp), allocatable :: sent(:, :, :, :), received(:, :, :, :)
    integer :: shift, to, from, out(2), in(2), k, member
    allocate (wide(nx, max(1, first - halo):min(ny, last + halo), 1, 0:members, 2))
    do shift = 0, ranks - 1
      to = modulo(rank + shift, ranks)
      from = modulo(rank - shift, ranks)
      out = wanted(to, rank)
      in = wanted(rank, from)
      allocate (sent(nx, out(1):out(2), 2, 0:members), received(nx, in(1):in(2), 2, 0:members))
      do concurrent(k=1:2, member=0:members)
        sent(:, :, k, member) = merge(currents(:, out(1):out(2), k, member), 1e20_dp, &
          is_sea(:, out(1):out(2)))
      end do
      call MPI_Sendrecv(sent, size(sent), MPI_DOUBLE_PRECISION, to, 0, received, size(received), &
        MPI_DOUBLE_PRECISION, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE)
      do k = 1, 2
        wide(:, in(1):in(2), 1, :, k) = received(:, :, k, :)
      end do
      deallocate (sent, received)
    end do
  end subroutine

  !> Each floe's drift east and north over the day, m, in every member, on every rank.
  subroutine predict()
    real(dp), allocatable, target :: wide(:, :, :, :, :)
    real(dp), target :: steady(1), wind_u(1), wind_v(1)
    type(nilas_floe) :: floe
    type(nilas_motion) :: motions(0:members)
    type(nilas_field) :: ocean
    real(dp) :: start(2)
    integer :: starts(0:ranks), n
    call fetch_halo(wide)
    steady = 0
    wind_u = 4*noise(day, 1, -2)
    wind_v = 4*noise(day, 2, -2)
    ocean = nilas_view(longitudes, latitudes(lbound(wide, 2):ubound(wide, 2)), steady, &
      wide(:, :, :, :, 1), wide(:, :, :, :, 2))
    call nilas_make_floe(NILAS_SHAPE_ELLIPSE, reshape([5e7_dp, 1.5_dp], [2, 1]), 1.0_dp, floe)

    starts = 2*floes_a_row*min(edges, last_floe_row)
    do n = starts(rank) + 1, starts(rank + 1), 2
      start = [(180.15_dp + 4.5_dp*noise(day, n, -3))*degree, latitudes((n - 1)/(2*floes_a_row) + 1)]
      motions = nilas_motion(position=start)
      call nilas_drift(floe, globe, ocean, nilas_view(steady, wind_u, wind_v), 0.0_dp, day_s, motions)
      drifts(:, n) = (motions%position(1) - start(1))*radius_m*cos(start(2))
      drifts(:, n + 1) = (motions%position(2) - start(2))*radius_m
      sites(:, n:n + 1) = spread(start, 2, 2)
    end do
    call gather(drifts, members + 1, starts)
    call gather(sites, 2, starts)
  end subroutine

  !> Gives every rank all of a table, of which rank r has set the entries after starts(r).
  subroutine gather(table, width, starts)
    real(dp), intent(inout) :: table(*)
    integer, intent(in) :: width, starts(0:ranks)
    call MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, table, &
      width*(starts(1:) - starts(:ranks - 1)), width*starts, MPI_DOUBLE_PRECISION, MPI_COMM_WORLD)
  end subroutine

  !> Scores the mean where there were floes, and writes the whole ensemble to the file named, if any.
  subroutine report()
    real(dp), allocatable :: whole(:, :, :, :)
    real(dp) :: ratio
    character(1000) :: path
    integer :: unit
    allocate (whole(nx, 2, 0:members, ny))
    do j = first, last
      whole(:, :, :, j) = currents(:, j, :, :)
    end do
    call gather(whole, 2*nx*(members + 1), edges)
    print '(3(a, i0), a)', 'rank ', rank, ': ', size(is_sea), ' columns, ', &
      floes_a_row*max(0, min(last, last_floe_row) - first + 1), ' floes'
    if (rank /= 0) return
    associate (truth => whole(:, :, 0, :last_floe_row), ensemble => whole(:, :, 1:, :last_floe_row))
      ratio = norm2(sum(ensemble, 3)/members - truth)/norm2(truth)
    end associate
    print '(a, f6.3)', 'error over signal', ratio
    call get_command_argument(1, path)
    if (path /= '') then
      open (newunit=unit, file=path, access='stream', status='replace')
      write (unit) whole
      close (unit)
    end if
    if (.not. ratio < 0.4_dp) call MPI_Abort(MPI_COMM_WORLD, 1)
  end subroutine

end program
