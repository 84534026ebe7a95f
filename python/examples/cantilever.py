"""A steel cantilever, meshed with scikit-fem: a band on the response of its tip, and a plot of it."""

import numpy as np
from skfem import Basis, BilinearForm, ElementQuad2, ElementVector, MeshQuad
from skfem.helpers import dot
from skfem.models.elasticity import linear_elasticity

import uqdyn

LENGTH, HEIGHT, THICKNESS = 0.5, 0.02, 0.01
YOUNG, POISSON, DENSITY = 210e9, 0.3, 7850.0

mesh = MeshQuad.init_tensor(np.linspace(0, LENGTH, 21), np.linspace(0, HEIGHT, 2))
basis = Basis(mesh, ElementVector(ElementQuad2()))
plane_stress = linear_elasticity(YOUNG * POISSON / (1 - POISSON**2), YOUNG / (2 + 2 * POISSON))
stiffness = THICKNESS * plane_stress.assemble(basis)
mass = THICKNESS * DENSITY * BilinearForm(lambda u, v, _: dot(u, v)).assemble(basis)

# scikit-fem counts rows from 0, and uqdyn from 1.
clamped = basis.get_dofs(lambda x: x[0] == 0).all() + 1
tip = basis.nodal_dofs[1, np.argmax(mesh.p[0])] + 1

result = uqdyn.frf(
    stiffness,
    mass,
    fixed=clamped,
    force=tip,
    responses=tip,
    hz=np.geomspace(10, 1500, 300),
    modes=8,
    damping_ratio=0.02,
    dispersion=0.1,
    samples=300,
)
print(result)
result.plot("band-1").savefig("band.png")
