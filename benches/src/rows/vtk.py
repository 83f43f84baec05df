"""Reads a float32 grid from standard input, then meshes it once for each line that follows."""

import sys
import time

import numpy
import vtk
from vtk.util.numpy_support import numpy_to_vtk


def main(nx: int, ny: int, nz: int) -> None:
    vtk.vtkSMPTools.SetBackend("Sequential")
    data: bytes = sys.stdin.buffer.read(4 * nx * ny * nz)
    image: vtk.vtkImageData = vtk.vtkImageData()
    image.SetDimensions(nx, ny, nz)
    image.GetPointData().SetScalars(numpy_to_vtk(numpy.frombuffer(data, numpy.float32), deep=True))

    mesher: vtk.vtkFlyingEdges3D = vtk.vtkFlyingEdges3D()
    mesher.SetInputData(image)
    mesher.SetValue(0, 0.0)
    mesher.ComputeNormalsOn()
    mesher.ComputeGradientsOff()
    mesher.ComputeScalarsOff()
    for _ in sys.stdin.buffer:
        mesher.Modified()
        start: float = time.perf_counter()
        mesher.Update()
        print(time.perf_counter() - start, mesher.GetOutput().GetNumberOfPoints(), flush=True)


main(*map(int, sys.argv[1:]))
