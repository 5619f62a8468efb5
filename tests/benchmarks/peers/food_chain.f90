! The food chain without delay, for AUTO-07p. PAR(1) is rho and PAR(2) is delta2.
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer, intent(in) :: ndim, icp(*), ijac
  double precision, intent(in) :: u(ndim), par(*)
  double precision, intent(out) :: f(ndim)
  double precision, intent(inout) :: dfdu(ndim, ndim), dfdp(ndim, *)
  associate (x => u(1), y => u(2), z => u(3), rho => par(1), delta2 => par(2))
    f(1) = x*(1 - x - 0.055d0/(rho + x)) - x*y/(0.5d0 + x)
    f(2) = 2.872d0*x*y/(0.558d0 + x) - 1.157d0*y - y*z/(1 + 0.85d0*y + 0.045d0*z + 4.8d0*y*z)
    f(3) = delta2*z**2*(1 - 0.57d0/(0.25d0 + y))
  end associate
end subroutine

subroutine stpnt(ndim, u, par, t)
  implicit none
  integer, intent(in) :: ndim
  double precision, intent(inout) :: u(ndim), par(*)
  double precision, intent(in) :: t
  par(1:2) = [0.15d0, 0.3d0]
  u = [0.654438d0, 0.32d0, 1.3221d0]
end subroutine

! AUTO links to these, and does not call them here.
subroutine bcnd
end subroutine
subroutine icnd
end subroutine
subroutine fopt
end subroutine
subroutine pvls
end subroutine
