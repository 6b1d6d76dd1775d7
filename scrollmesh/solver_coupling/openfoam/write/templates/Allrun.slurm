#!/bin/bash
# Submit from this folder with: sbatch Allrun.slurm
# Submit it again to go on after the time limit.
#SBATCH --job-name=scrollmesh
#SBATCH --ntasks=4
#SBATCH --time=24:00:00
#SBATCH --output=log.slurm
#SBATCH --open-mode=append

# Load your cluster's OpenFOAM.com here, for example:
# module load openfoam

cd "${SLURM_SUBMIT_DIR:-.}" || exit 1
exec ./Allrun "${SLURM_NTASKS:-1}"
